import { checkInterrupt } from "./interrupt.ts";

export type Algorithm = "SHA-1" | "SHA-256";

/** A larger file is read piece by piece. Only `node:crypto` can hash that way, and it is slow to load. */
const LARGEST_WHOLE = 16 * 1024 * 1024;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
const encoder = new TextEncoder();

export function toHex(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => text + HEX[byte], "");
}

/** The hash of `parts`, one after the other. */
export async function digestOf(algorithm: Algorithm, ...parts: (string | Uint8Array)[]): Promise<string> {
  const pieces = parts.map((part) => typeof part === "string" ? encoder.encode(part) : part);
  const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return toHex(new Uint8Array(await crypto.subtle.digest(algorithm, whole)));
}

/** The hash of `prefix` followed by a file's bytes, or by a symlink's target. */
export async function digestOfFile(
  algorithm: Algorithm,
  path: string,
  info: Deno.FileInfo,
  prefix = "",
): Promise<string> {
  if (info.isSymlink) return await digestOf(algorithm, prefix, Deno.readLinkSync(path));
  if (info.size <= LARGEST_WHOLE) return await digestOf(algorithm, prefix, Deno.readFileSync(path));
  const hash = (await import("node:crypto")).createHash(algorithm.replace("-", "").toLowerCase()).update(prefix);
  using file = Deno.openSync(path);
  const buffer = new Uint8Array(1 << 20);
  for (let read; (read = await file.read(buffer)); checkInterrupt()) hash.update(buffer.subarray(0, read));
  return hash.digest("hex");
}
