// A git that a signal ends may leave a lock file, which then stops every later git. After `kill -9` that is the rule.
// After Ctrl-C it is rare: git creates the file a moment before it is ready to delete it again.

import { deleteTree, lstat, passedOver, unlessMissing } from "../sys/files.ts";
import { hasChildren, sleep, uninterrupted } from "../sys/interrupt.ts";
import { dirname, isWithin } from "../sys/path.ts";
import { listProcesses, type RunningProcess } from "../sys/processes.ts";
import { commonDirOf } from "./storage/format.ts";
import { gitDirOf, isGitDir, isRecord } from "./storage/git_dir.ts";
import { findEmptyLocksSince } from "./storage/locks.ts";
import { listRecords, recordedFolder } from "./storage/worktree_record.ts";

/** An editor's own git may hold a lock for a moment. */
const PATIENCE_MS = 200;
/** The other gits that the same Ctrl-C has reached may take a while to end. */
const TRIES = 5;

/** The gits that run in any of `folders`, but for those that this gw has started itself. */
export async function findGitsIn(folders: string[]): Promise<RunningProcess[]> {
  const processes = await listProcesses((cwd) => folders.some((folder) => isWithin(folder, cwd)), "folder");
  return processes.filter(({ name }) => name.startsWith("git"));
}

/** Deletes those of `locks` that are still there after a moment, unless a git `isAtWork` by then. */
export async function deleteDeadLocks(locks: string[], isAtWork?: () => Promise<boolean>): Promise<void> {
  // While a lock is open here, no new file can get its inode, so one that was taken afresh is told from a dead one.
  using cleanup = new DisposableStack();
  const opened = locks.flatMap((lock) => {
    const file = cleanup.use(unlessMissing(() => Deno.openSync(lock)));
    return file ? [{ lock, inode: file.statSync().ino }] : [];
  });
  if (!opened.length) return;
  await sleep(PATIENCE_MS);
  if (await isAtWork?.()) return;
  for (const { lock, inode } of opened) if (lstat(lock)?.ino === inode) deleteTree(lock);
}

/**
 * Clears away the lock that a git may have left which ran in `cwd` from the time `began`, until Ctrl-C ended it. A lock
 * stays if that fails, and the next git names it.
 */
export async function clearLocksAfterSignal(cwd: string, began: number): Promise<void> {
  const gitDir = isGitDir(cwd) || isRecord(cwd) ? cwd : gitDirOf(cwd);
  if (!gitDir) return;
  const isAtWork = async (): Promise<boolean> => {
    const gits = await uninterrupted(() => findGitsIn([cwd, ...foldersOf(commonDirOf(gitDir))]));
    return gits.length > 0 || hasChildren();
  };
  try {
    for (let tries = 0; tries < TRIES; tries++) {
      const locks = findEmptyLocksSince(gitDir, began);
      if (!locks.length) return;
      await deleteDeadLocks(locks, isAtWork);
    }
  } catch (error) {
    passedOver.onFailure?.(error);
  }
}

/** Where a git that works on this repository may stand. Naming too much only spares a lock. */
function foldersOf(commonDir: string): string[] {
  const linked = listRecords(commonDir).flatMap((record) => recordedFolder(record) ?? []);
  return [dirname(commonDir), ...linked];
}
