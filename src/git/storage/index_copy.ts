// `git status` is quick only if the index records which files and folders are unchanged. Recording that takes the
// index's lock, which would make the user's own git fail at that moment. So gw lets git refresh a copy of the index
// instead, and uses that copy until the real index changes.
import { bestEffort, lstat, readFolder } from "../../sys/files.ts";

const PREFIX = "gw-index-";
/** An index below this size in bytes, about 400 files, gets no copy, because starting git is then most of the cost. */
const SMALLEST_INDEX = 32_000;

/** Changes whenever the file is written or replaced. */
export function stampOf(path: string): string | null {
  const info = bestEffort(() => lstat(path));
  return info && `${info.ino}-${info.size}-${info.mtime?.getTime()}`;
}

/** Changes whenever a worktree's index does. */
export function indexStamp(gitDir: string): string | null {
  return stampOf(`${gitDir}/index`);
}

/** The path that a copy of the present index has. */
export function indexCopyPath(gitDir: string): string {
  return `${gitDir}/${PREFIX}${indexStamp(gitDir)}`;
}

/** Gives the copy of a worktree's index, which it makes if need be. Null if that cannot be done or is not worth it. */
export function ensureIndexCopy(gitDir: string): string | null {
  return bestEffort(() => {
    if ((lstat(`${gitDir}/index`)?.size ?? 0) < SMALLEST_INDEX) return null;
    const copy = indexCopyPath(gitDir);
    if (lstat(copy)) return copy;
    deleteIndexCopies(gitDir);
    // A hard link keeps the index's time, from which git decides which files to read again. The link is safe, because
    // git replaces an index and never writes into it.
    Deno.linkSync(`${gitDir}/index`, copy);
    return copy;
  });
}

/** Also deletes the files that are named after a copy. */
export function deleteIndexCopies(gitDir: string): void {
  for (const { name } of readFolder(gitDir)) {
    if (name.startsWith(PREFIX)) bestEffort(() => Deno.removeSync(`${gitDir}/${name}`));
  }
}

/**
 * Some file systems note times only to two seconds, so a second write that soon may leave a file's times as they are.
 */
const COARSEST_TIME_MS = 2000;

/**
 * What git's index notes of a file so as not to read it again. It has the time of the last change, which no program can
 * set. Null if that is too recent to rule out a further change.
 */
export function settledStamp({ ino, size, mode, mtime, ctime }: Deno.FileInfo): string | null {
  const changed = ctime?.getTime() ?? Infinity;
  return Date.now() - changed > COARSEST_TIME_MS ? `${ino}-${size}-${mode}-${mtime?.getTime()}-${changed}` : null;
}
