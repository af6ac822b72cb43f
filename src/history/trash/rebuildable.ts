import { attempt, exists } from "../../sys/files.ts";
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
