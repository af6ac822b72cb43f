// The bytes on disk that git would not write again. A step names the paths that it may write, and what lies there is
// compared with what a checkout of the recorded trees would put there. Most files agree, and cost only that reading.

import type { GitConfig } from "../git/read/config.ts";
import { ScratchIndex } from "../git/read/scratch_index.ts";
import { type TreeDiff, type TreeEntry, unquotePath } from "../git/read/trees.ts";
import { SUBMODULE_MODE } from "../git/storage/index_file.ts";
import { lfsFolder, lfsObjectPath, lfsPointer } from "../git/storage/lfs.ts";
import { digestOf } from "../sys/digest.ts";
import { toFailure } from "../sys/errors.ts";
import { exists, lstat } from "../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { ancestors, dirname, join } from "../sys/path.ts";
import {
  algorithmOf,
  filesBelow,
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

/** The paths that going from one tree to another writes. */
export function writesOf(diff: TreeDiff): Writes {
  const isFile = (entry: TreeEntry): boolean => entry !== null && !entry.startsWith(SUBMODULE_MODE);
  return new Map(
    [...diff].filter(([path]) => !path.endsWith("/"))
      .map((
        [path, { before, after }],
      ) => [unquotePath(path), { recorded: isFile(before) ? before : null, putsFile: isFile(after) }]),
  );
}

/**
 * Finds the files that `writes` would destroy and git could not write again. A file that Git LFS has is not among them:
 * its digest is in `inLfs`.
 */
export async function findFilesToKeep(
  top: string,
  writes: Writes,
  config: GitConfig,
): Promise<{ files: KeptFile[]; inLfs: string[] }> {
  const inLfs: string[] = [];
  const plainMode = (gitMode: string): number => (gitMode === "100755" ? 0o777 : 0o666) & ~Deno.umask();
  const unlikeBlob: { kept: KeptFile; recorded: string }[] = [];
  let lfs: string | undefined;

  const found = await mapParallel(filesAt(top, writes), LOCAL_JOBS, async (file): Promise<KeptFile[]> => {
    const path = join(top, file);
    const info = statFile(path);
    if (!info) return [];
    const mode = info.mode ?? 0;
    const recorded = writes.get(file)?.recorded;
    const [gitMode = "", blob = ""] = recorded?.split(" ") ?? [];
    const hasPlainMode = gitMode === gitModeOf(mode) && (info.isSymlink || (mode & 0o7777) === plainMode(gitMode));
    const isAsCommitted = blob !== "" && await isBlob(path, info, blob);
    if (isAsCommitted && hasPlainMode) return [];

    const digest = (await readOnDisk(path))?.digest;
    if (!digest) return [];
    if (!recorded) return [{ file, mode, digest, fromGit: null, holdsWork: true }];
    const pointer = lfsPointer(digest, info.size);
    const isInLfs = blob === await digestOf(algorithmOf(blob), `blob ${pointer.length}\0`, pointer) &&
      exists(lfsObjectPath(lfs ??= lfsFolder(top, config), digest));
    if (isInLfs) inLfs.push(digest);
    const kept = { file, mode, digest, fromGit: `${gitMode} ${digest}`, holdsWork: false };
    if (!isAsCommitted && !isInLfs) unlikeBlob.push({ kept, recorded });
    return [kept];
  });
  await compareWithCheckout(top, unlikeBlob);
  const isPlain = ({ mode, digest, fromGit }: KeptFile): boolean =>
    fromGit === `${gitModeOf(mode)} ${digest}` && (isLink(mode) || (mode & 0o7777) === plainMode(gitModeOf(mode)));
  return { files: found.flat().filter((kept) => !isPlain(kept)), inLfs };
}

/** Every file that lies where the step writes, under the name that it has on disk. */
function filesAt(top: string, writes: Writes): string[] {
  const inTheWay = whatLiesAt(top, [...writes].filter(([, { putsFile }]) => putsFile).map(([file]) => file));
  const unknown = inTheWay.filter((path) => !writes.get(path)?.recorded);
  const recorded = [...writes].filter(([, write]) => write.recorded).map(([file]) => file);
  const folders = inTheWay.filter((path) => writes.get(path)?.recorded && lstat(join(top, path))?.isDirectory);
  const others = [...spellingsOnDisk(top, unknown), ...folders].flatMap((path) => filesBelow(top, path));
  // The step leaves alone what a symlink in the place of a folder leads to.
  const links = new Set(inTheWay.filter((path) => !writes.has(path)));
  const isBehindLink = (file: string): boolean =>
    links.size > 0 && [...ancestors(dirname(file))].some((at) => links.has(at));
  return [...new Set([...recorded.filter((file) => !isBehindLink(file)), ...others])];
}

/** Filters and line ends make a file differ from its blob, so git checks these out elsewhere, to show what it would write. */
async function compareWithCheckout(top: string, files: { kept: KeptFile; recorded: string }[]): Promise<void> {
  if (!files.length) return;
  using index = new ScratchIndex(top, { git: { offline: true } });
  const folder = `${index.file}.files`;
  await index.setEntries(files.map(({ kept, recorded }) => {
    const [mode = "", object = ""] = recorded.split(" ");
    return { mode, object, path: kept.file };
  }));
  // What git cannot write, as when a filter fails, is missing below, and so is kept.
  await index.checkOutInto(folder).catch(toFailure);
  for (const { kept, recorded } of files) {
    const written = await readOnDisk(join(folder, kept.file));
    kept.fromGit = written && `${recorded.split(" ")[0]} ${written.digest}`;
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
