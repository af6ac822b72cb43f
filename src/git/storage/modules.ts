// Where git keeps the git folders of submodules: below `modules` in the git folder of the checkout that they are in.

import { bestEffort, exists, readFolder } from "../../sys/files.ts";
import { basename, dirname, join, resolve } from "../../sys/path.ts";
import { commonDirOf, readFormat } from "./format.ts";
import { gitDirOf, isGitDir } from "./git_dir.ts";
import { recordedFolder } from "./worktree_record.ts";

/** The git folder of a submodule of the checkout whose git folder is `gitDir`. `folder` is from `moduleFolder`. */
export function moduleGitDir(gitDir: string, folder: string): string {
  return join(gitDir, "modules", folder);
}

/**
 * The folder below `modules` for the submodule `name` of the repository at `gitDir`. With
 * extensions.submodulePathConfig one name may lie inside another, so git encodes its slashes.
 */
export function moduleFolder(gitDir: string, name: string, allNames: string[]): string {
  const isNested = allNames.some((other) => name.toLowerCase().startsWith(`${other.toLowerCase()}/`));
  return isNested && readFormat(commonDirOf(gitDir)).submodulePathConfig ? name.replaceAll("/", "%2f") : name;
}

/**
 * The value that `submodule.<name>.gitdir` must have in the checkout at `top`, or null if its repository does without.
 * All worktrees share the setting, so it names the main worktree's copy.
 */
export function moduleGitDirSetting(top: string, folder: string): string | null {
  const commonDir = commonDirOf(gitDirOf(top) ?? top);
  if (!readFormat(commonDir).submodulePathConfig) return null;
  return moduleGitDir(basename(commonDir) === ".git" ? ".git" : commonDir, folder);
}

/** The git folders in a `modules` folder. A name may have slashes, and each holds those of its own submodules. */
export function gitDirsBelow(folder: string): string[] {
  return readFolder(folder).filter(({ isDirectory }) => isDirectory).map(({ name }) => join(folder, name))
    .flatMap((path) => isGitDir(path) ? [path, ...gitDirsBelow(join(path, "modules"))] : gitDirsBelow(path));
}

/** Whether a submodule's git folder has ever had its files checked out. One without an index is still being made. */
export function isFinishedCopy(gitDir: string): boolean {
  return isGitDir(gitDir) && exists(join(gitDir, "index"));
}

/** Whether this git folder is a submodule's. One with worktrees of its own counts as a repository in its own right. */
export function isSubmoduleGitDir(gitDir: string): boolean {
  return gitDir.includes("/modules/") && readFormat(gitDir).worktree !== null && !exists(join(gitDir, "worktrees"));
}

/** The top of the worktree that a git folder serves, or null if it serves none. */
export function worktreeOf(gitDir: string): string | null {
  const folder = recordedFolder(gitDir);
  if (folder) return folder;
  const format = bestEffort(() => readFormat(gitDir));
  if (format?.worktree) return resolve(gitDir, format.worktree);
  return gitDirOf(dirname(gitDir)) === gitDir && !format?.bare ? dirname(gitDir) : null;
}
