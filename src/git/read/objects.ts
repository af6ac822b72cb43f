// Questions about git's objects as such, whatever refers to them.

import { gitFailure } from "../failure.ts";
import { fields, git, tryGit } from "../run.ts";
import { rangeInput, UNFLUSHED } from "./commits.ts";

/** An LFS pointer is a few lines, so no larger blob need be read. */
const LARGEST_POINTER = 1024;

/** The objects that `tips` reach and `except` do not, without those that a partial clone lacks. */
export async function listObjects(cwd: string, tips: string[], except: string[]): Promise<string[]> {
  const args = ["rev-list", "--objects", "--no-object-names", "--missing=allow-any", "--stdin"];
  return fields(await git(cwd, args, { input: rangeInput(tips, except), env: UNFLUSHED, offline: true }));
}

/** The bytes that the objects of `listObjects` take on the disk. */
export async function measureObjects(cwd: string, tips: string[], except: string[]): Promise<number> {
  const args = ["rev-list", "--objects", "--disk-usage", "--missing=allow-any", "--stdin"];
  return Number(await git(cwd, args, { input: rangeInput(tips, except), offline: true }));
}

/** Whether the repository has `tips`, and all that they need beyond its refs and what a partial clone can fetch. */
export async function hasAllObjects(cwd: string, tips: string[]): Promise<boolean> {
  // Not `--missing=allow-promisor`, with which a new git passes over a tip that is missing altogether.
  const args = ["rev-list", "--objects", "--quiet", "--exclude-promisor-objects", "--stdin", "--not", "--all"];
  return (await tryGit(cwd, args, { input: rangeInput(tips, []), offline: true })).ok;
}

/** For each name, in order, its object. The type is `missing` if there is none. */
export async function describeObjects(
  cwd: string,
  names: string[],
): Promise<{ id: string; type: string; size: number }[]> {
  const input = names.map((name) => `${name}\n`).join("");
  return fields(await git(cwd, ["cat-file", "--batch-check", "--buffer"], { input, offline: true })).map((line) => {
    const [id = "", type = "", size] = line.split(" ");
    return { id, type, size: Number(size) };
  });
}

/** The ids of the LFS objects that any of these git objects point to. */
export async function findLfsPointers(cwd: string, objects: string[]): Promise<string[]> {
  const small = (await describeObjects(cwd, objects)).filter(({ type, size }) =>
    type === "blob" && size < LARGEST_POINTER
  );
  if (!small.length) return [];
  const input = small.map(({ id }) => `${id}\n`).join("");
  const contents = await git(cwd, ["cat-file", "--batch", "--buffer"], { input, offline: true });
  return [...new Set(contents.match(/(?<=^oid sha256:)[0-9a-f]{64}$/gm))];
}

/** The text of `file` in `tree`, or "" if the tree has none. */
export async function readTreeFile(cwd: string, tree: string, file: string): Promise<string> {
  return (await tryGit(cwd, ["cat-file", "blob", `${tree}:${file}`])).stdout;
}

/** The bytes that git would write for `blob` at the path `file`. Null if it cannot, as when a filter fails. */
export async function readAsCheckedOut(cwd: string, blob: string, file: string): Promise<Uint8Array | null> {
  const { ok, stdoutBytes } = await tryGit(cwd, ["cat-file", "--filters", `--path=${file}`, blob], { offline: true });
  return ok ? stdoutBytes : null;
}

/** Makes sure of the empty blob. An entry from `git add -N` refers to it, although no tree holds it. */
export async function writeEmptyBlob(cwd: string): Promise<void> {
  await git(cwd, ["hash-object", "-w", "--stdin"], { input: "" });
}

export async function readBlob(cwd: string, blob: string): Promise<Uint8Array> {
  const args = ["cat-file", "blob", blob];
  const result = await tryGit(cwd, args);
  if (!result.ok) throw gitFailure(args, result);
  return result.stdoutBytes;
}

/**
 * The id that a file's bytes have as a blob, with no filter between. The path is quoted as in a diff. Null if there is
 * no such file.
 */
export async function hashUnfiltered(top: string, quoted: string): Promise<string | null> {
  const { ok, stdout } = await tryGit(top, ["hash-object", "--no-filters", "--stdin-paths"], { input: `${quoted}\n` });
  return ok ? stdout.trim() : null;
}
