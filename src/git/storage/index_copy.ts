// Git skips a file or a folder only if the index says that it is unchanged, and writing that down takes the index's
// lock, on which the user's own git would fail. So gw has git refresh a copy instead, for as long as the index stays.
import { bestEffort, lstat, readFolder } from "../../sys/files.ts";

const PREFIX = "gw-index-";
/** In bytes, some 400 files. With fewer, starting git is most of the cost. */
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
    // A link keeps the index's time, by which git knows what to read again. Git never writes an index in place.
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
