import { gitDirOf, isGitDir } from "../git/git_dir.ts";
import { git } from "../git/run.ts";
import { isOccupied } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { discoverWorkspace } from "../workspace/discover.ts";
import { readWorktrees } from "../workspace/worktrees.ts";
import { literal } from "./pointers.ts";
import type { Pace } from "./run_across.ts";
import { otherCheckouts } from "./submodules/copies.ts";
import { fillSubmodules } from "./submodules/fill.ts";
import { isInnerPath } from "./submodules/gitmodules.ts";
import { linkSubmodule } from "./submodules/links.ts";
import { type Site, type SubRepo, subRepo } from "./umbrella.ts";

/** Checks out those of `repos` that are not yet, and gives them all as they are then. A failure is a warning. */
export async function checkOutMissing(site: Site, repos: SubRepo[], pace: Pace): Promise<SubRepo[]> {
  const only = repos.filter(({ presence }) => presence === "not-checked-out").map(({ name }) => name);
  const gitDir = gitDirOf(site.path);
  if (!only.length || !gitDir) return repos;
  for (const { name, path } of site.submodules.filter(({ name, path }) => only.includes(path) && isInnerPath(name))) {
    await revive(site, path, join(gitDir, "modules", name));
  }
  const workspace = discoverWorkspace(site.path);
  const sources = otherCheckouts(workspace, await readWorktrees(workspace), site.path);
  await fillSubmodules({ path: site.path, sources, fetch: true, only, ...pace });
  return repos.map(({ name, head }) => subRepo(site, name, head));
}

/** `git submodule deinit` keeps the git folder, with its branches and stashes, so that one is used again. */
async function revive(site: Site, name: string, gitDir: string): Promise<void> {
  const path = join(site.path, name);
  if (!isGitDir(gitDir) || isOccupied(path)) return;
  Deno.mkdirSync(path, { recursive: true });
  await linkSubmodule(path, gitDir);
  await git(path, ["checkout-index", "--all", "--index"]);
  await git(site.path, ["submodule", "--quiet", "init", "--", literal(name)]);
}
