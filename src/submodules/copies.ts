import { gitDirOf } from "../git/storage/git_dir.ts";
import { isFinishedCopy, moduleGitDir, worktreeOf } from "../git/storage/modules.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { bestEffort } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { type Declared, isInnerPath } from "./gitmodules.ts";

/** The git folders of a repository's checkouts other than the one at `path`, the main one first. */
export function otherCheckouts(workspace: Workspace, worktrees: Worktree[], path: string): string[] {
  const own = gitDirOf(path);
  return [...new Set([workspace, ...worktrees].map(({ gitDir }) => gitDir))].filter((gitDir) => gitDir !== own);
}

/** The git folders of a submodule's copies in the checkouts `sources`. */
export function findCopies({ name, path }: Pick<Declared, "name" | "path">, sources: string[]): string[] {
  if (!isInnerPath(name)) return [];
  const found = sources.flatMap((source) => {
    const worktree = bestEffort(() => worktreeOf(source));
    return [worktree && bestEffort(() => gitDirOf(join(worktree, path))), moduleGitDir(source, name)];
  });
  return [...new Set(found)].flatMap((copy) => copy && isFinishedCopy(copy) ? copy : []);
}
