// The times of files, as build tools see them. Nothing that keeps or reverses work goes by these.

import { bestEffort, lstat } from "./files.ts";

/** In milliseconds. Null for a symlink, and if there is nothing. */
export function modifiedAt(path: string): number | null {
  const info = bestEffort(() => lstat(path));
  return info && !info.isSymlink ? info.mtime?.getTime() ?? null : null;
}

/** Some file systems do not allow it, and the file is of use all the same. */
export function setModifiedAt(path: string, time: number): void {
  bestEffort(() => Deno.utimeSync(path, new Date(), new Date(time)));
}
