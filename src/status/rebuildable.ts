import { bestEffort, lstat, readText } from "../sys/files.ts";
import { basename, join } from "../sys/path.ts";

const REBUILDABLE_NAMES = ["node_modules", ".venv", "__pycache__"];

/** Whether a tool can make this folder again, provided that git ignores it. */
export function isRebuildable(folder: string): boolean {
  return REBUILDABLE_NAMES.includes(basename(folder)) || hasCacheTag(folder);
}

/** Whether a folder with these entries is a repository, bare or not. */
export function isRepository(entries: Deno.DirEntry[]): boolean {
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  return has(".git") || (has("HEAD") && has("objects") && has("refs"));
}

/** By the Cache Directory Tagging Specification, a file of that name counts only if it starts with the signature. */
function hasCacheTag(folder: string): boolean {
  const tag = join(folder, "CACHEDIR.TAG");
  return bestEffort(() =>
    lstat(tag)?.isFile && readText(tag)?.startsWith("Signature: 8a477f597d28d172789f06886806bc55")
  ) ?? false;
}
