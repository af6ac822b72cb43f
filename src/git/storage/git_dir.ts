import { bestEffort, exists, isFolder, readLine, realPath } from "../../sys/files.ts";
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
