import { attempt, exists, readFolder } from "../../sys/files.ts";
import { basename, join } from "../../sys/path.ts";

const REBUILDABLE_NAMES = ["node_modules", ".venv", "__pycache__"];

/** Whether a tool can make this folder again, provided that git ignores it. */
export function isRebuildable(folder: string): boolean {
  return REBUILDABLE_NAMES.includes(basename(folder)) || (attempt(() => exists(join(folder, "CACHEDIR.TAG"))) ?? false);
}

/** Whether a folder with these entries is a repository, bare or not. */
export function isRepository(entries: Deno.DirEntry[]): boolean {
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  return has(".git") || (has("HEAD") && has("objects") && has("refs"));
}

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
