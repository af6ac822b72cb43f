import { networkGit } from "../git/network.ts";
import { resolveCommit } from "../git/refs.ts";
import { tryGit } from "../git/run.ts";
import { exists } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd } from "../sys/words.ts";
import { countStranded } from "./branch_move.ts";
import { readSubmodules } from "./gitmodules.ts";
import { readPointers } from "./pointers.ts";
import { currentBranch, isWorktreeTop } from "./umbrella.ts";

/**
 * After HEAD at `path` has moved from `before`, lets each submodule that stood at its recorded commit follow.
 * Otherwise the worktree would look dirty, and the next commit could take the pointer back.
 */
export async function carrySubmodules(path: string, before: string, reporter: Reporter): Promise<void> {
  if (!exists(join(path, ".gitmodules"))) return;
  const submodules = (await readSubmodules(path)).filter((submodule) => isWorktreeTop(join(path, submodule.path)));
  const former = await readPointers(path, before, submodules.map((submodule) => submodule.path));
  for (const { path: name, commit } of submodules) {
    const [folder, stoodAt] = [join(path, name), former.get(name)];
    if (stoodAt === commit) continue;
    const at = await resolveCommit(folder, "HEAD");
    if (at === commit) continue;
    if (at === stoodAt && await moveTo(folder, commit)) await carrySubmodules(folder, at, reporter);
    else {
      const hint = `${cmd`git -C ${path} submodule update -- ${name}`} puts it there.`;
      reporter.warn(`The submodule ${folder} is not at the commit that is now recorded.`, hint);
    }
  }
}

/** A branch only moves forward, and a detached HEAD leaves no commit behind that nothing else holds. */
async function moveTo(folder: string, commit: string): Promise<boolean> {
  if (!await resolveCommit(folder, commit)) await networkGit(folder, ["fetch", "--no-recurse-submodules"]);
  const forward = await tryGit(folder, ["merge", "--quiet", "--ff-only", "--no-overwrite-ignore", commit]);
  if (forward.ok && await resolveCommit(folder, "HEAD") === commit) return true;
  if (await currentBranch(folder) || await countStranded(folder)) return false;
  return (await tryGit(folder, ["switch", "--quiet", "--detach", "--no-overwrite-ignore", commit])).ok;
}
