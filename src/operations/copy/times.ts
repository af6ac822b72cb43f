// make, cargo and their kind take a build for current if it is newer than its sources. So a copy keeps its time, and
// the sources that it was not built from must be newer than that.

import { readStatus } from "../../git/read/status.ts";
import { readIndex } from "../../git/storage/index_file.ts";
import { modifiedAt, setModifiedAt } from "../../sys/file_times.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";

/** Gives the files and folders at these paths of `target` the times that they have in `source`. */
export function keepTimes(source: string, target: string, paths: string[]): void {
  for (const path of paths) {
    const time = modifiedAt(join(source, path));
    if (time !== null) setModifiedAt(join(target, path), time);
  }
}

/**
 * In a checkout that is older than the `copied` files, touches the tracked files that these may not have been built
 * from: those that differ in the source, or have changed there since.
 */
export async function touchDifferingSources(source: string, target: string, copied: string[]): Promise<void> {
  const newest = copied.reduce((time, file) => Math.max(time, modifiedAt(join(target, file)) ?? 0), 0);
  if (!newest) return;
  const [own, theirs, { changed }] = await allFinished([readIndex(target), readIndex(source), readStatus(source)]);
  const inSource = new Map(theirs.map(({ path, object }) => [path, object]));
  for (const file of changed) inSource.delete(file);
  const [now, wasCopied] = [Date.now(), new Set(copied)];
  for (const { path, object } of own.filter(({ path }) => !wasCopied.has(path))) {
    const time = modifiedAt(join(target, path));
    if (time === null || time > newest) continue;
    const isSame = inSource.get(path) === object && (modifiedAt(join(source, path)) ?? Infinity) <= time;
    if (!isSame) setModifiedAt(join(target, path), now);
  }
}
