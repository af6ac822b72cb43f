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

/** The path that a copy of the present index has. */
export function indexCopyPath(gitDir: string): string {
  return `${gitDir}/${PREFIX}${stampOf(`${gitDir}/index`)}`;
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
