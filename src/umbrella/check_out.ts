import { gitDirOf, isGitDir } from "../git/storage/git_dir.ts";
import { git, literal } from "../git/run.ts";
import type { Concurrency } from "../git/read/run_across.ts";
import { linkSubmodule } from "../git/write/submodule_links.ts";
import { discoverWorkspace } from "../repository/discover.ts";
import { readWorktrees } from "../repository/worktrees.ts";
import { otherCheckouts } from "../submodules/copies.ts";
import { fillSubmodules } from "../transaction/submodules/fill.ts";
import { isInnerPath } from "../submodules/gitmodules.ts";
import { isOccupied } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { type SubRepo, subRepo, type Superproject } from "./umbrella.ts";

/** Checks out those of `repos` that are not yet, and gives them all as they are then. A failure is a warning. */
export async function checkOutMissing(
  superproject: Superproject,
  repos: SubRepo[],
  concurrency: Concurrency,
): Promise<SubRepo[]> {
  const only = repos.filter(({ presence }) => presence === "not-checked-out").map(({ name }) => name);
  const gitDir = gitDirOf(superproject.path);
  if (!only.length || !gitDir) return repos;
  for (
    const { name, path } of superproject.submodules.filter(({ name, path }) => only.includes(path) && isInnerPath(name))
  ) {
    await revive(superproject, path, join(gitDir, "modules", name));
  }
  const workspace = discoverWorkspace(superproject.path);
  const sources = otherCheckouts(workspace, await readWorktrees(workspace), superproject.path);
  await fillSubmodules({ path: superproject.path, sources, fetch: true, only, ...concurrency });
  return repos.map(({ name, head }) => subRepo(superproject, name, head));
}

/** `git submodule deinit` keeps the git folder, with its branches and stashes, so that one is used again. */
async function revive(superproject: Superproject, name: string, gitDir: string): Promise<void> {
  const path = join(superproject.path, name);
  if (!isGitDir(gitDir) || isOccupied(path)) return;
  Deno.mkdirSync(path, { recursive: true });
  await linkSubmodule(path, gitDir);
  await git(path, ["checkout-index", "--all", "--index"]);
  await git(superproject.path, ["submodule", "--quiet", "init", "--", literal(name)]);
}
