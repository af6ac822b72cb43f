import { resolveCommit } from "../git/read/refs.ts";
import { readClonedCommit } from "../git/storage/activity.ts";
import { dotGitPathIn, gitDirOf } from "../git/storage/git_dir.ts";
import { toFailure } from "../sys/errors.ts";
import { bestEffort, readFolder } from "../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { join } from "../sys/path.ts";
import { inspectFiles } from "./files.ts";
import { isRebuildable, isRepository } from "./rebuildable.ts";
import { unsavedInRepository } from "./submodules.ts";

/**
 * The search ends after this many folders. That is enough to find a clone in `vendor/` or `tmp/`, and it keeps a huge
 * ignored folder from slowing the judge down.
 */
const FOLDERS_SEARCHED = 100;

/**
 * The repositories in the `ignored` folders of the worktree at `top` that hold work of their own, shallowest first. A
 * repository that lies too deep to be found is still safe, since the trash keeps it. A removal that skips the trash
 * sets `exhaustive`, which gives every repository at any depth.
 */
export async function findUnsavedRepositories(top: string, ignored: string[], exhaustive: boolean): Promise<string[]> {
  const folders = ignored.filter((path) => path.endsWith("/")).map((path) => path.slice(0, -1));
  const found = findRepositories(top, folders, exhaustive);
  if (exhaustive) return found;
  const isClone = await mapParallel(
    found,
    LOCAL_JOBS,
    (folder) => isMereClone(join(top, folder)).catch((error) => !toFailure(error)),
  );
  return found.filter((_, index) => !isClone[index]);
}

/** Whether all that the repository holds came from elsewhere, as in a package manager's clone of a dependency. */
async function isMereClone(folder: string): Promise<boolean> {
  const gitDir = gitDirOf(folder);
  if (gitDir !== dotGitPathIn(folder) || !await resolveCommit(folder, "HEAD")) return false;
  const { changed, conflicted, untracked, unreadable, ignored, submodules } = await inspectFiles(folder, gitDir);
  if (changed.length || conflicted.length || untracked.length || unreadable.length) return false;
  for (const one of [{ path: ".", gitDir }, ...submodules]) {
    // A clone of a tag has no remote-tracking branch, so only its reflog shows that its commit came from elsewhere.
    const cloned = await readClonedCommit(one.gitDir);
    if ((await unsavedInRepository(one.gitDir, join(folder, one.path), [], cloned ? [cloned] : [])).length) {
      return false;
    }
  }
  return !(await findUnsavedRepositories(folder, ignored, false)).length;
}

function findRepositories(top: string, folders: string[], exhaustive: boolean): string[] {
  const found: string[] = [];
  const queue = [...folders];
  let budget = exhaustive ? Infinity : folders.length + FOLDERS_SEARCHED;
  for (const folder of queue) {
    if (budget-- <= 0) break;
    if (!exhaustive && isRebuildable(join(top, folder))) continue;
    const entries = bestEffort(() => readFolder(join(top, folder))) ?? [];
    if (isRepository(entries)) found.push(folder);
    else for (const { name, isDirectory } of entries) if (isDirectory) queue.push(join(folder, name));
  }
  return found;
}
