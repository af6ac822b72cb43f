// Git keeps no trace of a deleted ref. But to create a ref it clears away an empty folder of that name, so such a
// folder shows that the ref has not existed since. With reftable the folder is never touched, and so tells nothing.
import { bestEffort, isFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";

/** Starts to watch `ref`, which does not exist. False if it cannot be watched. */
export function watchRef(gitDir: string, ref: string): boolean {
  if (!isFolder(join(gitDir, "refs/heads"))) return false;
  bestEffort(() => Deno.mkdirSync(join(gitDir, ref), { recursive: true }));
  return isFolder(join(gitDir, ref));
}

/** Whether a watched ref has existed at any time since. */
export function hasExisted(gitDir: string, ref: string): boolean {
  return !isFolder(join(gitDir, ref));
}
