import { lstat, unlessMissing } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { fields, git, type GitOptions } from "../run.ts";
import { commonDirOf, readFormat } from "./format.ts";

/** An entry of the index. */
export interface IndexEntry {
  path: string;
  mode: string;
  object: string;
  /** 0, or 1 to 3 for the sides of a conflict. */
  stage: number;
  /** The mark that keeps `git status` from looking at the file, if it has one. */
  hidden: "skip-worktree" | "assume-unchanged" | null;
}

export const SUBMODULE_MODE = "160000";

export const INDEX_MARKS = ["intent-to-add", "assume-unchanged", "skip-worktree"] as const;

/**
 * An entry that is only meant to be added has that blob. Takes an id in SHA-1 or SHA-256, alone or at the end of a
 * tree's entry.
 */
export function isEmptyBlob(id: string): boolean {
  return /(e69de29bb2d1d6434b8b29ae775ad8c2e48c5391|473a0f4c3be8a93681a267e3b1e9a7dc\w{32})$/.test(id);
}

export async function readIndex(cwd: string, options?: GitOptions, pathspecs: string[] = []): Promise<IndexEntry[]> {
  return fields(await git(cwd, ["ls-files", "--stage", "-v", "-z", "--", ...pathspecs], options), "\0").map((line) => {
    const tab = line.indexOf("\t");
    const [tag = "", mode = "", object = "", stage] = line.slice(0, tab).split(" ");
    const hidden = /s/i.test(tag) ? "skip-worktree" : /[a-z]/.test(tag) ? "assume-unchanged" : null;
    return { path: line.slice(tab + 1), mode, object, stage: Number(stage), hidden };
  });
}

/** The submodules and the hidden files of the worktree at `path`. Most have neither, which is told without git. */
export async function readUnusualEntries(path: string, gitDir: string): Promise<IndexEntry[]> {
  if (hasPlainIndex(gitDir)) return [];
  return (await readIndex(path)).filter(({ mode, hidden }) => hidden || mode === SUBMODULE_MODE);
}

/** Whether the index is missing, or is sure to have no such entry. */
export function hasPlainIndex(gitDir: string): boolean {
  const { objectFormat, unknown } = readFormat(commonDirOf(gitDir));
  if (unknown.length) return false;
  const index = unlessMissing(() => readBriefly(join(gitDir, "index")));
  return !index || isPlainIndex(index, objectFormat === "sha256" ? 32 : 20);
}

let buffer = new Uint8Array(0);

/** The file's bytes, until the next call. A new buffer for each worktree's index would cost more than the reading. */
function readBriefly(path: string): Uint8Array {
  using file = Deno.openSync(path);
  const { size } = file.statSync();
  if (buffer.length < size) buffer = new Uint8Array(size + (size >> 3));
  let filled = 0;
  for (let read; filled < size && (read = file.readSync(buffer.subarray(filled, size)));) filled += read;
  return buffer.subarray(0, filled);
}

/** True only for a whole version 2 index in which no entry is a submodule or has a flag set. */
function isPlainIndex(bytes: Uint8Array, hashSize: number): boolean {
  const [HEADER, MODE, FLAGS, NAME, CHECKSUM] = [12, 24, 40 + hashSize, 42 + hashSize, hashSize];
  const submodule = parseInt(SUBMODULE_MODE, 8);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes.length < HEADER || view.getUint32(4) !== 2) return false;
  let at = HEADER;
  for (let left = view.getUint32(8); left > 0; left--) {
    if (at + NAME > bytes.length) return false;
    const nameLength = view.getUint16(at + FLAGS);
    const end = at + NAME + nameLength;
    if (nameLength === 0 || nameLength >= 0xfff || bytes[end] !== 0) return false;
    // A loop, since a call of `indexOf` for each entry takes several times as long.
    for (let byte = at + NAME; byte < end; byte++) if (bytes[byte] === 0) return false;
    if (view.getUint32(at + MODE) === submodule) return false;
    at += (NAME + nameLength + 8) & ~7;
  }
  // An extension in lower case, such as a split index's, changes what the entries mean.
  for (; at + 8 <= bytes.length - CHECKSUM; at += 8 + view.getUint32(at + 4)) {
    if (view.getUint8(at) >= 0x61) return false;
  }
  return at === bytes.length - CHECKSUM;
}

export function indexPath(gitDir: string): string {
  return join(gitDir, "index");
}

/** Copies a worktree's index, if it has one. */
export function copyIndex(gitDir: string, copy: string): void {
  const written = lstat(indexPath(gitDir))?.mtime;
  if (!written) return;
  Deno.copyFileSync(indexPath(gitDir), copy);
  // Git reads again the files that are no older than the index, so the copy must not look newer.
  Deno.utimeSync(copy, written, written);
}
