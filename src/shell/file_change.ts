import { errnoOf, GwError } from "../sys/errors.ts";
import { bestEffort, deleteEmptyParents, lstat, unlessMissing } from "../sys/files.ts";
import { homeFolder, isWithin, join, relative } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

/** A file's new content as `readBytes` gives it, or null to delete it. */
export interface FileChange {
  path: string;
  content: string | null;
  /** What the user can do if gw may not write there. */
  byHand: string;
}

/** A file as one character for each byte, so that an edit keeps whatever encoding the rest is in. */
export function readBytes(path: string): string | null {
  const bytes = unlessMissing(() => Deno.readFileSync(path));
  return bytes && oneCharacterEach(bytes);
}

/** `text` in UTF-8, in the form that `readBytes` gives. */
export function toBytes(text: string): string {
  return oneCharacterEach(new TextEncoder().encode(text));
}

function oneCharacterEach(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/**
 * Makes every change that it may.
 * @throws afterwards if a file was read-only, saying what to do by hand.
 */
export function applyChanges(changes: FileChange[]): void {
  const refused = changes.filter((change) => !tryChange(change));
  if (!refused.length) return;
  const message = refused.map(({ path }) => `${path} is read-only, so gw has left it alone.`).join("\n");
  throw new GwError("file-system", message, [...new Set(refused.map(({ byHand }) => byHand))].join("\n"));
}

function tryChange({ path, content }: FileChange): boolean {
  // An atomic write would replace even a read-only file, so the file's mode is checked first.
  const mode = bestEffort(() => Deno.statSync(path).mode);
  if (mode !== null && !(mode & 0o222)) return false;
  try {
    if (mode !== null) Deno.openSync(path, { write: true }).close();
    if (content === null && !lstat(path)?.isSymlink) deleteFile(path);
    else writeAtomic(path, Uint8Array.from(content ?? "", (character) => character.charCodeAt(0)));
    return true;
  } catch (error) {
    if (["EACCES", "EPERM", "EROFS"].includes(errnoOf(error) ?? "")) return false;
    throw error;
  }
}

function deleteFile(path: string): void {
  Deno.removeSync(path);
  const home = homeFolder();
  if (isWithin(home, path)) deleteEmptyParents(path, join(home, relative(home, path).split("/")[0] ?? ""));
}
