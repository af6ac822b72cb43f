import { readChanges } from "../../git/changes.ts";
import { SUBMODULE_MODE } from "../../git/index_file.ts";
import { networkGit } from "../../git/network.ts";
import { resolveCommit } from "../../git/refs.ts";
import { askGit, tryGit } from "../../git/run.ts";
import { exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import type { Worktree } from "../../workspace/worktrees.ts";
import type { Repository } from "../repository.ts";

/**
 * After a branch has moved from `before`, lets each submodule that stood at its recorded commit follow; otherwise the
 * worktree would look dirty, and the next commit could take the pointer back.
 */
export async function carrySubmodules(
  repo: Repository,
  { path }: Pick<Worktree, "path">,
  before: string,
): Promise<void> {
  if (!repo.settings.submodules || !exists(join(path, ".gitmodules"))) return;
  const [changes = []] = await readChanges(path, [`${await resolveCommit(path, "HEAD")} ${before}`]);
  for (const [file, change] of changes) {
    const folder = join(path, file);
    if (!change.after.startsWith(SUBMODULE_MODE) || !exists(join(folder, ".git"))) continue;
    const [stoodAt, goesTo = ""] = [change.before, change.after].map((entry) => entry.split(" ")[1]);
    const isOnBranch = await askGit(folder, ["symbolic-ref", "--quiet", "HEAD"]) !== null;
    const isUntouched = await resolveCommit(folder, "HEAD") === stoodAt;
    if (isUntouched && !await resolveCommit(folder, goesTo)) await networkGit(folder, ["fetch", "--quiet"]);
    const follow = isOnBranch
      ? ["merge", "--ff-only", "--no-overwrite-ignore"]
      : ["switch", "--detach", "--no-overwrite-ignore"];
    if (isUntouched && (await tryGit(folder, [...follow, "--quiet", goesTo])).ok) {
      await carrySubmodules(repo, { path: folder }, stoodAt ?? "");
    } else {repo.reporter.warn(
        `The submodule '${file}' is not at the commit that is now recorded.`,
        `${cmd`git submodule update -- ${file}`} puts it there.`,
      );}
  }
}
