// The bytes on disk that git would not write again. A step names the paths that it may write, and what lies there is
// compared with what a checkout of the recorded trees would put there. Most files agree, and cost only that reading.

import type { GitConfig } from "../git/read/config.ts";
import { hashUnfiltered, readBlob } from "../git/read/objects.ts";
import { ScratchIndex } from "../git/read/scratch_index.ts";
import { type TreeDiff, type TreeEntry, unquotePath } from "../git/read/trees.ts";
import { SUBMODULE_MODE } from "../git/storage/index_file.ts";
import { lfsFolder, lfsObjectPath, lfsPointer } from "../git/storage/lfs.ts";
import { digestOf } from "../sys/digest.ts";
import { GwError, toFailure } from "../sys/errors.ts";
import { exists, lstat } from "../sys/files.ts";
import { mapParallel } from "../sys/parallel.ts";
import { join } from "../sys/path.ts";
import {
  algorithmOf,
  filesBelow,
  findInPlaceOfParents,
  gitModeOf,
  isBlob,
  isLink,
  type OnDisk,
  readOnDisk,
  spellingsOnDisk,
  statFile,
  whatLiesAt,
} from "./disk.ts";

/** A path that a step may write or delete. */
export interface Write {
  /** What the recorded trees have there, and so what git can write again. */
  recorded: TreeEntry;
  /** The step may put a file there, and so would clear away a folder. */
  putsFile: boolean;
  /** The step may put a submodule's folder there, and so would clear away a file. */
  putsFolder?: boolean;
  /** The path as git quotes it, if it is not UTF-8. Only git can reach such a file. */
  quoted?: string;
}

/** By the file's own name, from the checkout's top. */
export type Writes = Map<string, Write>;

/** A file that differs from what git would write, in its bytes or its mode. */
export interface KeptFile extends OnDisk {
  file: string;
  /** What git would write in its place, as `<mode in git> <SHA-256>`. Null if git has nothing for that path. */
  fromGit: string | null;
  /** It differs in more than its mode and its line ends, so the user must be told if it cannot stay. */
  holdsWork: boolean;
}

/** A larger file that differs is taken to hold work, without a look at its line ends. */
const LARGEST_TEXT = 16 * 1024 * 1024;

/** Each hash is made on another thread, and waiting for one at a time costs more than the hashing. */
const HASHED_AT_ONCE = 8;

/** The paths that going from one tree to another writes. */
export function writesOf(diff: TreeDiff): Writes {
  const isFile = (entry: TreeEntry): boolean => entry !== null && !entry.startsWith(SUBMODULE_MODE);
  const writes: Writes = new Map();
  for (const [path, { before, after }] of diff) {
    const file = unquotePath(path);
    if (file.endsWith("/")) continue;
    const write = {
      recorded: isFile(before) ? before : null,
      putsFile: isFile(after),
      putsFolder: after !== null && !isFile(after),
    };
    writes.set(file, file.includes("\uFFFD") ? { ...write, quoted: path } : write);
  }
  return writes;
}

/** What would have to make way for those of `writes` that bring something new. */
export function inTheWayOfWrites(top: string, writes: Writes): string[] {
  const added = [...writes].filter(([, { recorded }]) => !recorded);
  const ofFiles = whatLiesAt(top, added.filter(([, { putsFile }]) => putsFile).map(([file]) => file));
  // A submodule takes over a folder that is there already.
  const ofFolders = whatLiesAt(top, added.filter(([, { putsFolder }]) => putsFolder).map(([file]) => file));
  return [...new Set([...ofFiles, ...ofFolders.filter((path) => statFile(join(top, path)))])];
}

/**
 * Finds the files that `writes` would destroy and git could not write again. A file that Git LFS has is not among them:
 * its digest is in `inLfs`.
 * @throws if such a file cannot be kept.
 */
export async function findFilesToKeep(
  top: string,
  writes: Writes,
  config: GitConfig,
): Promise<{ files: KeptFile[]; inLfs: string[] }> {
  const umask = Deno.umask();
  const hasPlainMode = (mode: number): boolean =>
    isLink(mode) || (mode & 0o7777) === ((mode & 0o100 ? 0o777 : 0o666) & ~umask);
  const [found, inLfs]: [KeptFile[], string[]] = [[], []];
  const unlikeBlob: { kept: KeptFile; recorded: string }[] = [];
  let lfs: string | undefined;
  await requireNameable(top, writes);

  const onDisk = await mapParallel([...filesAt(top, writes)], HASHED_AT_ONCE, async ([file, info]) => {
    const recorded = writes.get(file)?.recorded;
    const [gitMode = "", blob = ""] = recorded?.split(" ") ?? [];
    const isAsCommitted = blob !== "" && await isBlob(`${top}/${file}`, info, blob);
    return { file, info, recorded, gitMode, blob, isAsCommitted };
  });
  for (const { file, info, recorded, gitMode, blob, isAsCommitted } of onDisk) {
    const [path, mode] = [`${top}/${file}`, info.mode ?? 0];
    if (isAsCommitted && gitMode === gitModeOf(mode) && hasPlainMode(mode)) continue;

    const digest = (await readOnDisk(path))?.digest;
    if (!digest) continue;
    const kept = { file, mode, digest, fromGit: recorded ? `${gitMode} ${digest}` : null, holdsWork: !recorded };
    found.push(kept);
    if (!recorded || isAsCommitted) continue;
    const pointer = lfsPointer(digest, info.size);
    if (blob !== await digestOf(algorithmOf(blob), `blob ${pointer.length}\0`, pointer)) {
      unlikeBlob.push({ kept, recorded });
    } else if (exists(lfsObjectPath(lfs ??= lfsFolder(top, config), digest))) inLfs.push(digest);
    // LFS has lost the object, so this file may be the only copy.
    else Object.assign(kept, { fromGit: `${gitMode} ${await digestOf("SHA-256", pointer)}`, holdsWork: true });
  }
  await compareWithCheckout(top, unlikeBlob);
  const isPlain = ({ mode, digest, fromGit }: KeptFile): boolean =>
    fromGit === `${gitModeOf(mode)} ${digest}` && hasPlainMode(mode);
  return { files: found.filter((kept) => !isPlain(kept)), inLfs };
}

/**
 * Deno spells every path in UTF-8, so gw cannot copy a file whose name is not. Git can still tell whether it has to.
 */
async function requireNameable(top: string, writes: Writes): Promise<void> {
  for (const [file, { recorded, putsFile, quoted }] of writes) {
    if (!quoted || !(recorded || putsFile) || recorded?.startsWith("120000") || exists(join(top, file))) continue;
    const blob = await hashUnfiltered(top, quoted);
    if (blob === null || recorded?.endsWith(blob)) continue;
    const message = `${quoted} holds bytes that git does not have, and gw cannot keep a file whose name is not UTF-8.`;
    throw new GwError("file-system", message, "Move it out of the way, then run the command again.");
  }
}

/** Every file and symlink that lies where the step writes, under the name that it has on disk. */
function filesAt(top: string, writes: Writes): Map<string, Deno.FileInfo> {
  const files = new Map<string, Deno.FileInfo>();
  const inPlaceOfParent = findInPlaceOfParents(top);
  const others = new Set<string>();
  for (const [file, { recorded, putsFile, putsFolder }] of writes) {
    // Git replaces a symlink in the place of a folder, and leaves alone what that leads to.
    const parent = inPlaceOfParent(file);
    const info = parent ? null : lstat(`${top}/${file}`);
    if (recorded && (info?.isFile || info?.isSymlink)) files.set(file, info);
    else if (parent ? putsFile || putsFolder : info && (putsFile || (putsFolder && !info.isDirectory))) {
      others.add(parent ?? file);
    }
  }
  for (const file of spellingsOnDisk(top, [...others]).flatMap((path) => filesBelow(top, path))) {
    const info = statFile(`${top}/${file}`);
    if (info) files.set(file, info);
  }
  return files;
}

/**
 * Filters and line ends make a file differ from its blob, so git checks these out elsewhere, to show what it would
 * write.
 */
async function compareWithCheckout(top: string, files: { kept: KeptFile; recorded: string }[]): Promise<void> {
  if (!files.length) return;
  using index = new ScratchIndex(top);
  const folder = `${index.file}.files`;
  await index.setEntries(files.map(({ kept, recorded }) => {
    const [mode = "", object = ""] = recorded.split(" ");
    return { mode, object, path: kept.file };
  }));
  // A filter may fail on the old version of a file. That need not stop the step, since the file is then simply kept.
  await index.checkOutInto(folder).catch(toFailure);
  for (const { kept, recorded } of files) {
    const [gitMode, blob = ""] = recorded.split(" ");
    const written = await readOnDisk(join(folder, kept.file));
    kept.fromGit = `${gitMode} ${written?.digest ?? await digestOf("SHA-256", await readBlob(top, blob))}`;
    kept.holdsWork = !written ||
      (written.digest !== kept.digest && !differOnlyInLineEnds(join(top, kept.file), join(folder, kept.file)));
  }
}

function differOnlyInLineEnds(...paths: [string, string]): boolean {
  if (paths.map(lstat).some((info) => !info?.isFile || info.size > LARGEST_TEXT)) return false;
  const [one, other] = paths.map((path) =>
    new TextDecoder("latin1").decode(Deno.readFileSync(path)).replaceAll("\r\n", "\n")
  );
  return one === other;
}

/** Whether the store must hold the file's bytes. Otherwise git has them, and only the mode is noted. */
export function needsBytes({ digest, fromGit }: KeptFile): boolean {
  return !fromGit?.endsWith(digest);
}
