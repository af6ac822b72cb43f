// The lock files that a git leaves when it is killed while it writes.

import { exists, readFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { commonDirOf } from "./format.ts";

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
