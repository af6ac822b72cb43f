// The lock files that a git leaves when it is killed while it writes.

import { exists, lstat, readFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { commonDirOf } from "./format.ts";

/** A file's time comes from a coarser clock than `Date.now`, and may lag behind it. */
const CLOCK_LAG_MS = 20;

function present(folder: string, names: string[]): string[] {
  return names.map((name) => join(folder, name)).filter(exists);
}

/** The locks that are there now on a checkout's own files, and on these refs. */
export function findOwnLocks(gitDir: string, refs: string[]): string[] {
  const locks = (names: string[]): string[] => names.map((name) => `${name}.lock`);
  return [
    ...present(gitDir, locks(["index", "HEAD", "ORIG_HEAD", "AUTO_MERGE", "reftable/tables.list"])),
    ...present(commonDirOf(gitDir), locks(refs)),
  ];
}

/** The locks that are there now, and that a git in any worktree may have taken. */
export function findSharedLocks(gitDir: string): string[] {
  const commonDir = commonDirOf(gitDir);
  const lockedIn = (folder: string, isLock: (name: string) => boolean): string[] =>
    readFolder(folder).filter(({ name }) => isLock(name)).map(({ name }) => join(folder, name));
  return [
    ...lockedIn(commonDir, (name) => ["packed-refs.lock", "packed-refs.new", "config.lock"].includes(name)),
    // Any write may go on to compact a reftable, and locks each table for that.
    ...[...new Set([gitDir, commonDir])].flatMap((folder) =>
      lockedIn(join(folder, "reftable"), (name) => name.endsWith(".lock"))
    ),
  ];
}

/** The locks of a checkout and of its repository that were taken at `time` or later, and have nothing written in them. */
export function findEmptyLocksSince(gitDir: string, time: number): string[] {
  const locksIn = (folder: string, goesDeeper: boolean): string[] =>
    readFolder(folder).flatMap(({ name, isDirectory }) => {
      if (isDirectory) return goesDeeper ? locksIn(join(folder, name), true) : [];
      return name.endsWith(".lock") ? join(folder, name) : [];
    });
  const locks = [...new Set([gitDir, commonDirOf(gitDir)])].flatMap((folder) => [
    ...[".", "objects", "reftable"].flatMap((name) => locksIn(join(folder, name), false)),
    ...locksIn(join(folder, "refs"), true),
  ]);
  return locks.filter((lock) => {
    const info = lstat(lock);
    return info?.size === 0 && Number(info.mtime) >= time - CLOCK_LAG_MS;
  });
}
