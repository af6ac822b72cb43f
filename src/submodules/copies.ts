import { readFormat } from "../git/storage/format.ts";
import { gitDirOf, isGitDir } from "../git/storage/git_dir.ts";
import { fields, tryGit } from "../git/run.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { recordedFolder } from "../git/storage/worktree_record.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { bestEffort, exists } from "../sys/files.ts";
import { dirname, join, resolve } from "../sys/path.ts";
import { type Declared, isInnerPath } from "./gitmodules.ts";

/** The git folders of a repository's checkouts other than the one at `path`, the main one first. */
export function otherCheckouts(workspace: Workspace, worktrees: Worktree[], path: string): string[] {
  const own = gitDirOf(path);
  return [...new Set([workspace, ...worktrees].map(({ gitDir }) => gitDir))].filter((gitDir) => gitDir !== own);
}

/** The git folders of a submodule's copies in the checkouts `sources`. One without an index is still being made. */
export function findCopies({ name, path }: Pick<Declared, "name" | "path">, sources: string[]): string[] {
  if (!isInnerPath(name)) return [];
  const found = sources.flatMap((source) => {
    const worktree = bestEffort(() => worktreeOf(source));
    return [worktree && bestEffort(() => gitDirOf(join(worktree, path))), join(source, "modules", name)];
  });
  return [...new Set(found)].flatMap((copy) => copy && isGitDir(copy) && exists(join(copy, "index")) ? copy : []);
}

/** Aims git at a git folder whose worktree may have moved or gone. */
export function inGitDir(gitDir: string, args: string[]): string[] {
  return [`--git-dir=${gitDir}`, `--work-tree=${gitDir}`, ...args];
}

/** The lines that git prints in a copy; none if it fails. A partial clone is kept from asking its remote. */
export async function askCopy(gitDir: string, args: string[]): Promise<string[]> {
  const { ok, stdout } = await tryGit("/", inGitDir(gitDir, args), { offline: true });
  return ok ? fields(stdout) : [];
}

/** The top of the worktree that a git folder serves, or null if it serves none. */
export function worktreeOf(gitDir: string): string | null {
  const folder = recordedFolder(gitDir);
  if (folder) return folder;
  const format = bestEffort(() => readFormat(gitDir));
  if (format?.worktree) return resolve(gitDir, format.worktree);
  return gitDirOf(dirname(gitDir)) === gitDir && !format?.bare ? dirname(gitDir) : null;
}
