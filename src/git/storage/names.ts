// The names that git gives to its own files and folders.

import { bestEffort, exists, lstat } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";

/** What git or gw keeps, or may later create, at the top of a git folder. */
const GIT_OWN_NAMES =
  /^(hooks|refs|objects|info|logs|branches|worktrees|modules|config|config\.worktree|description|index|packed-refs|shallow|remotes|reftable|rr-cache|lfs|gw|common|commondir|gitdir|sequencer|rebase-merge|rebase-apply|gc\.pid|gc\.log|(\w+_)?HEAD)$/i;

/** Whether a worktree of this name, directly in a bare repository, would be in git's or gw's way. */
export function isGitOwnName(name: string): boolean {
  return GIT_OWN_NAMES.test(name);
}

/** What the `.git` in `folder` is, whether or not it leads to a repository. */
export function dotGitKind(folder: string): "folder" | "pointer" | null {
  const info = bestEffort(() => lstat(join(folder, ".git")));
  return !info ? null : info.isDirectory ? "folder" : "pointer";
}

/** Whether the repository has a linked worktree's record of this name. */
export function hasRecordNamed(commonDir: string, name: string): boolean {
  return exists(join(commonDir, "worktrees", name));
}

/** The shared git folder that `record` lies in, if `record` is the path of a worktree's record called `name`. */
export function commonDirAround(record: string, name: string): string | null {
  return record.endsWith(`/worktrees/${name}`) ? dirname(dirname(record)) : null;
}

/** Where git looks for hooks unless `core.hooksPath` is set. */
export function defaultHooksFolder(commonDir: string): string {
  return join(commonDir, "hooks");
}

export function configFileOf(gitDir: string): string {
  return join(gitDir, "config");
}
