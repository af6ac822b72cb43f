import { bestEffort, exists, isFolder, isOccupied, readLine, readText, realPath } from "../../sys/files.ts";
import { join, resolve } from "../../sys/path.ts";
import { readFormat } from "./format.ts";

/** The git folder that `<folder>/.git` is or points to, which may be missing; null if there is no `.git`. */
export function gitDirOf(folder: string): string | null {
  const dotGit = join(folder, ".git");
  if (isFolder(dotGit)) return exists(join(dotGit, "HEAD")) ? realPath(dotGit) : null;
  const pointer = bestEffort(() => readLine(dotGit));
  return pointer?.startsWith("gitdir: ") ? realPath(resolve(folder, pointer.slice("gitdir: ".length))) : null;
}

export function isGitDir(folder: string): boolean {
  return bestEffort(() => ["HEAD", "objects", "refs"].every((name) => exists(join(folder, name)))) ?? false;
}

export function isWorktreeTop(folder: string): boolean {
  const gitDir = gitDirOf(folder);
  if (!gitDir) return false;
  return isRecord(gitDir) || (isGitDir(gitDir) && !readFormat(gitDir).bare);
}

/** Whether this is the git folder of a linked worktree. */
export function isRecord(gitDir: string): boolean {
  return exists(join(gitDir, "commondir"));
}

export function isShallow(commonDir: string): boolean {
  return exists(join(commonDir, "shallow"));
}

/** The commits at which a shallow clone's history is cut off. */
export function readShallowCommits(commonDir: string): string[] {
  return (readText(join(commonDir, "shallow")) ?? "").split("\n").filter(Boolean);
}

/** Where a checkout with its top at `folder` has its git folder, or the file that points there. */
export function dotGitPathIn(folder: string): string {
  return join(folder, ".git");
}

/** Whether an entry of this name in a worktree is git's own, and so none of the worktree's files. */
export function isDotGitName(name: string): boolean {
  return name === ".git";
}

/** The folder in which a checkout's git folder keeps the git folders of its submodules, each under its name. */
export function submoduleStoreOf(gitDir: string): string {
  return join(gitDir, "modules");
}

export function hasLinkedWorktrees(commonDir: string): boolean {
  return isOccupied(join(commonDir, "worktrees"));
}
