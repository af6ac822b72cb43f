import { isRebuildable, isRepository } from "../history/trash/rebuildable.ts";
import { attempt, readFolder } from "../sys/files.ts";
import { join } from "../sys/path.ts";

/** Enough to find a clone in `vendor/` or `tmp/`, while judging takes the same time whatever a folder's size. */
const FOLDERS_SEARCHED = 100;

/**
 * The repositories in the ignored `folders` of the worktree at `top`, nearest first. The trash keeps any that lie
 * deeper; `exhaustive` is for a removal that skips the trash.
 */
export function findNestedRepositories(top: string, folders: string[], exhaustive: boolean): string[] {
  const found: string[] = [];
  const queue = [...folders];
  let budget = exhaustive ? Infinity : folders.length + FOLDERS_SEARCHED;
  for (const folder of queue) {
    if (budget-- <= 0) break;
    if (!exhaustive && isRebuildable(join(top, folder))) continue;
    const entries = attempt(() => readFolder(join(top, folder))) ?? [];
    if (isRepository(entries)) found.push(folder);
    else for (const { name, isDirectory } of entries) if (isDirectory) queue.push(join(folder, name));
  }
  return found;
}
