// Checkpoints get back what any program has destroyed. An agent's hook takes one before each shell command, so the
// usual cases must cost little more than `git status`: nothing has changed, or a file has been edited. Whatever else
// is needed, such as the settings, is loaded only on the occasions that need it.
//
// `contents.ts` reads a checkout, and its files go into a folder of blobs in the user's part of the store. `series.ts`
// writes the checkpoint down, `commits.ts` claims its commits, and `find_loss.ts` tells whether work has disappeared
// since the checkpoint before. `tidy.ts` keeps them all within their cap. No ref, index or file of git's is touched.

import type { EarlyStatus } from "../../git/read/early_status.ts";
import type { ObjectFolder } from "../../git/storage/object_folder.ts";
import { operationUnderWay } from "../../git/storage/operation.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { toFailure } from "../../sys/errors.ts";
import { relative } from "../../sys/path.ts";
import { makeOwnFolder } from "../store_path.ts";
import { blobsOf, LARGEST_FILE, leftOutOf, objectOf, readContents } from "./contents.ts";
import { clearFailures, noteFailure } from "./failures.ts";
import { findLoss } from "./find_loss.ts";
import { blobFolder, lockCheckpoints, lockSeries } from "./folder.ts";
import { readLatest, writeLatest } from "./latest.ts";
import { type Amendment, appendToSeries, type Changes, changesBetween, type Header, labelOf } from "./series.ts";
import { readSeriesName, writeSeriesName } from "./series_name.ts";
import { capOf, noteGrowth } from "./usage.ts";

export interface TakeOptions {
  early?: EarlyStatus;
  /** The user's own words. */
  label?: string;
  /** What an agent is about to run. */
  command?: string;
  /** Set after a rewind to that checkpoint. One is then stored in any case, and what the rewind replaced is no loss. */
  rewoundTo?: string;
}

export interface Taken {
  id: string;
  time: string;
  worktree: string;
  path: string;
  label: string | null;
  /** False if nothing had changed, so that this is the last checkpoint. */
  created: boolean;
  leftOut: ReturnType<typeof leftOutOf>;
}

/** Adding fewer bytes than this is not worth reading the settings for. */
const FEW_BYTES = 256 * 1024;
const MANY_BYTES = 64 * 1024 * 1024;
const UNFINISHED = {
  message: "It had very much to keep, and has not come to an end.",
  hint: "Have git ignore the folders that need no keeping.",
};
/** A worktree that does not change is noted as seen only this often. */
const SEEN_MS = 600_000;

/** Takes a checkpoint, unless nothing has changed since the last. A failure is noted for `gw doctor`, and thrown. */
export async function takeCheckpoint(
  workspace: Workspace,
  worktree: Worktree,
  options: TakeOptions = {},
): Promise<Taken> {
  try {
    const taken = await take(workspace, worktree, options);
    clearFailures(worktree.gitDir);
    return taken;
  } catch (error) {
    noteFailure(worktree.gitDir, toFailure(error));
    throw error;
  }
}

async function take(workspace: Workspace, worktree: Worktree, options: TakeOptions): Promise<Taken> {
  const { name, path, gitDir } = worktree;
  makeOwnFolder(workspace, "checkpoints", "objects");
  const blobs = blobFolder(workspace, path);
  using _all = await lockCheckpoints(workspace, "use");
  let series = readSeriesName(gitDir);
  if (!series) writeSeriesName(gitDir, series = await (await import("./owner.ts")).findSeriesName(workspace, worktree));
  using _own = await lockSeries(workspace, series);

  let opening: Promise<Repository> | undefined;
  const repository = (): Promise<Repository> =>
    opening ??= import("../../repository/repository.ts").then(({ openRepository }) =>
      openRepository(workspace.root, { tolerant: true })
    );
  const { newest, memory } = readLatest(workspace, series);
  let added = 0;
  const { early, label = null, command = null, rewoundTo = null } = options;
  // An answer that is older than another process's checkpoint would put the two in the wrong order.
  const isFresh = early?.top === path && early.time > (newest?.seen ?? 0);
  const contents = await readContents(worktree, {
    memory,
    status: isFresh ? early.status : undefined,
    hash: (files) => blobs.addFiles(files),
    async budget(bytes) {
      // An agent may kill a hook that takes long, and no `catch` sees that. Success clears the note.
      if (bytes > MANY_BYTES) noteFailure(gitDir, UNFINISHED);
      // Half, so that one checkpoint never pushes out all the others.
      return (added = bytes) < FEW_BYTES ? Infinity : capOf(await repository()) / 2;
    },
  });
  const { branch, head, paths } = contents;
  added += await keepStaged(blobs, path, changesBetween(newest?.paths ?? new Map(), paths));
  const changes = changesBetween(newest?.paths ?? new Map(), paths);
  const [now, place] = [Date.now(), relative(workspace.root, path)];
  const result = (header: Header, created: boolean): Taken => ({
    ...{ id: header.id, time: new Date(header.time).toISOString(), worktree: name, path, label: labelOf(header) },
    ...{ created, leftOut: leftOutOf(paths) },
  });

  const isSame = newest?.head === head && newest.branch === branch && newest.place === place && !changes.length;
  if (isSame && !rewoundTo) {
    const news: Amendment = { seen: now, label: newest.label ?? label, command: command ?? newest.command };
    const isNews = news.label !== newest.label || news.command !== newest.command || now - newest.seen > SEEN_MS;
    if (isNews) appendToSeries(workspace, series, [{ amends: newest.id, ...news }]);
    writeLatest(workspace, series, Object.assign(newest, isNews && news), memory);
    return result(newest, false);
  }

  if (head && head !== newest?.head) {
    added += await (await import("./commits.ts")).keepCommits(await repository(), head);
  }
  const loss = newest && !rewoundTo ? { loss: await findLoss(worktree, newest, contents) } : {};
  const header: Header = {
    ...{ id: newId(), time: now, name, place, branch, head, operation: operationUnderWay(gitDir) },
    ...{ rewoundTo, seen: now, label, command, loss: null, isRewound: false },
  };
  appendToSeries(workspace, series, [
    ...newest ? [{ amends: newest.id, seen: now, ...loss }] : [],
    { version: 1 as const, ...header, after: newest?.id ?? null, changes },
  ]);
  writeLatest(workspace, series, { ...header, paths }, memory);
  noteGrowth(workspace, added, opening && capOf(await opening));
  return result(header, true);
}

/** Eight hex digits, which are short enough to type and cannot be taken for a flag. */
function newId(): string {
  return Math.floor(Math.random() * 2 ** 32).toString(16).padStart(8, "0");
}

/**
 * Copies the staged versions that are not the files themselves, which only the repository has. One that is too large
 * counts as not staged. Gives the number of bytes.
 */
async function keepStaged(blobs: ObjectFolder, top: string, changes: Changes): Promise<number> {
  const states = changes.flatMap(([, state]) => state ?? []);
  const onDisk = new Set(states.flatMap(({ file }) => file ? objectOf(file) : []));
  const onlyStaged = states.flatMap(blobsOf).filter((blob) => !onDisk.has(blob));
  if (!onlyStaged.length) return 0;
  const present = await blobs.measure(onlyStaged);
  const { describeObjects } = await import("../../git/read/objects.ts");
  const missing = await describeObjects(top, onlyStaged.filter((blob) => !present.has(blob)));
  const fitting = missing.filter(({ type, size }) => type === "blob" && size <= LARGEST_FILE);
  const unkept = new Set(missing.filter((one) => !fitting.includes(one)).map(({ id }) => id));
  for (const state of states) {
    if (blobsOf(state).some((blob) => unkept.has(blob))) state.staged = undefined;
  }
  if (fitting.length) await blobs.addFromRepository(fitting.map(({ id }) => id));
  return fitting.reduce((sum, { size }) => sum + size, 0);
}
