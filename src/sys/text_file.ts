import { GwError } from "./errors.ts";
import { unlessMissing } from "./files.ts";
import { writeAtomic } from "./write_atomic.ts";

const MAX_BYTES = 1024 * 1024;

/** A hand-edited file: its text with plain `\n` line ends, and how it was saved. */
export interface TextFile {
  text: string;
  encoding: "utf-8" | "utf-16le" | "utf-16be";
  byteOrderMark: boolean;
  lineEnd: string;
}

/**
 * Reads a settings file however it was saved, or gives null if it is missing.
 * @throws if it is no regular file, is over 1 MB, or is neither UTF-8 nor UTF-16.
 */
export function readTextFile(path: string): TextFile | null {
  const info = unlessMissing(() => Deno.statSync(path));
  if (!info) return null;
  if (!info.isFile) throw new GwError("invalid-config", `${path} is not a file.`, "Move it out of the way.");
  requireSmall(info.size, path);
  return decodeTextFile(Deno.readFileSync(path), path);
}

/** No system takes a longer path, and the time to compile a pattern grows with the square of its length. */
const LONGEST_PATTERN = 4096;

/**
 * The lines of a file that has one pattern on each, as `.gitignore` does. A missing file has none.
 * @throws as `readTextFile` does, and if a line is longer than any path.
 */
export function readPatternLines(path: string): string[] {
  const lines = readTextFile(path)?.text.split("\n") ?? [];
  const index = lines.findIndex((line) => line.length > LONGEST_PATTERN);
  if (index < 0) return lines;
  const message = `${path}:${index + 1}: the line is longer than 4,096 characters.`;
  throw new GwError("invalid-config", message, "Put one path or pattern on each line.");
}

function requireSmall(size: number, path: string): void {
  if (size <= MAX_BYTES) return;
  throw new GwError("invalid-config", `${path} is larger than 1 MB.`, "Shorten it, or move it out of the way.");
}

/** As `readTextFile`, for bytes that are at hand. `path` names them in an error. */
export function decodeTextFile(bytes: Uint8Array, path: string): TextFile {
  requireSmall(bytes.length, path);
  const encoding = detectEncoding(bytes);
  let raw: string;
  try {
    raw = new TextDecoder(encoding, { ignoreBOM: true, fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\n").findIndex((text) => text.includes("\uFFFD")) + 1;
    throw new GwError("invalid-config", `${path}:${line}: the text is not UTF-8 or UTF-16.`, "Save the file as UTF-8.");
  }
  return {
    text: raw.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n"),
    encoding,
    byteOrderMark: raw.startsWith("\uFEFF"),
    lineEnd: raw.match(/\r\n?|\n/)?.[0] ?? "\n",
  };
}

/** Writes `text` with the encoding and line ends that `original` had. */
export function writeTextFile(path: string, text: string, original: TextFile | null): void {
  writeAtomic(path, encodeTextFile(text, original));
}

/** The bytes that `writeTextFile` would write. */
export function encodeTextFile(text: string, original: TextFile | null): Uint8Array {
  const raw = (original?.byteOrderMark ? "\uFEFF" : "") + text.replaceAll("\n", original?.lineEnd ?? "\n");
  if (!original || original.encoding === "utf-8") return new TextEncoder().encode(raw);
  const units = new DataView(new ArrayBuffer(raw.length * 2));
  for (let i = 0; i < raw.length; i++) units.setUint16(i * 2, raw.charCodeAt(i), original.encoding === "utf-16le");
  return new Uint8Array(units.buffer);
}

/** Settings start with an ASCII character, so a zero byte gives away UTF-16 that has no byte-order mark. */
function detectEncoding([first, second]: Uint8Array): TextFile["encoding"] {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}
