// Keeps checkpoints from filling the disk. They expire with the trash, thin out with age, and the least valuable go once
// the cap is reached. Their files have a folder of their own and their commits have claims of their own, so nothing
// that undo or the trash needs can go with them.

import { ObjectFolder } from "../../git/storage/object_folder.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { deleteTree, exists, lstat } from "../../sys/files.ts";
import { acquire } from "../../sys/lock.ts";
import { basename, join } from "../../sys/path.ts";
import { filesBelow } from "../disk.ts";
import { noteReleased } from "../store.ts";
import { claimsOfHead } from "./commits.ts";
import { blobsOf } from "./contents.ts";
import { checkpointsPath, listHeadClaims } from "./places.ts";
import {
  type Checkpoint,
  contentsOf,
  holdsWork,
  openLossOf,
  readAllSeries,
  replay,
  rewriteSeries,
  type Series,
} from "./series.ts";
import { capOf, needsTidying, writeUsage } from "./usage.ts";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
/** From each age on, one checkpoint of a worktree stays for each span of time. */
const THINNING: [age: number, span: number][] = [[DAY, HOUR], [HOUR, 10 * MINUTE]];
/** Packing waits for at least this many new bytes. */
const LEAST_GROWTH = 4 * 1024 * 1024;

export interface TidyOptions {
  /** Null lets nothing expire, for when the true setting is not known. */
  days: number | null;
  /** The ids of checkpoints that have just been taken, which stay whatever the settings say. */
  sparing?: string[];
}

/** The caller then frees the store of the commits that this has let go of. */
export async function tidyCheckpoints(repo: Repository, { days, sparing = [] }: TidyOptions): Promise<void> {
  const { workspace } = repo;
  if (!exists(checkpointsPath(workspace))) return;
  using _ = await lockCheckpoints(workspace);
  const all = readAllSeries(workspace);
  const now = Date.now();
  const isExpired = ({ id, seen }: Checkpoint): boolean =>
    days !== null && now - seen >= days * DAY && !sparing.includes(id);
  const ranked = rank(all.flatMap((series) => thin(series, now).filter(({ checkpoint }) => !isExpired(checkpoint))));
  const cap = capOf(repo);

  // What a line that cannot be read needs is not known, so all stays until that series has expired too.
  const mayDelete = !all.some(({ isDamaged, checkpoints }) => isDamaged && !checkpoints.every(isExpired));
  const total = all.reduce((sum, { checkpoints }) => sum + checkpoints.length, 0);
  if (mayDelete && (ranked.length < total || needsTidying(workspace))) await keepOnly(repo, all, ranked);
  let size = measureCheckpoints(repo);
  if (mayDelete && size > cap) {
    // A little more goes than must, so that the next checkpoint does not set this off again.
    await keepOnly(repo, all, await fit(repo, ranked, 0.9 * cap, sparing));
    size = measureCheckpoints(repo);
  }
  const room = Math.min(Math.max(LEAST_GROWTH, size / 4), Math.max(0, cap - size));
  writeUsage(workspace, { tidiedAt: now, cap: Math.min(cap, Number.MAX_VALUE), room });
}

async function lockCheckpoints(workspace: Workspace): Promise<Disposable> {
  const folder = Deno.openSync(checkpointsPath(workspace));
  await acquire(folder);
  return folder;
}

export function blobFolder({ root, workspace }: Repository): ObjectFolder {
  return new ObjectFolder(root, checkpointsPath(workspace, "objects"));
}

/** The lines go first and what they needed after, so that a crash in between leaves every line whole. */
async function keepOnly(repo: Repository, all: Series[], chosen: Candidate[]): Promise<void> {
  const { workspace } = repo;
  const kept = new Set(chosen.map(({ checkpoint }) => checkpoint));
  for (const series of all) {
    if (!series.isDamaged && series.checkpoints.length && series.checkpoints.every((one) => kept.has(one))) continue;
    for (const ending of ["cache", "lock"]) deleteTree(checkpointsPath(workspace, `${series.id}.${ending}`));
    rewriteSeries(workspace, series, kept);
  }
  const heads = new Set(chosen.map(({ checkpoint }) => checkpoint.head));
  for (const folder of listHeadClaims(workspace).filter((folder) => !heads.has(basename(folder)))) {
    deleteTree(folder);
    noteReleased(workspace);
  }
  await blobFolder(repo).repack(blobsIn(all, kept));
}

interface Candidate {
  series: Series;
  checkpoint: Checkpoint;
}

function isNewest({ series, checkpoint }: Candidate): boolean {
  return checkpoint === series.checkpoints.at(-1);
}

function precedesLoss({ checkpoint }: Candidate): boolean {
  return holdsWork(openLossOf(checkpoint));
}

/** The newest checkpoint, those with a label and those before a loss are never thinned out. */
function thin(series: Series, now: number): Candidate[] {
  const spans = new Set<string>();
  return series.checkpoints.toReversed().map((checkpoint) => ({ series, checkpoint })).filter((candidate) => {
    const { label, seen } = candidate.checkpoint;
    const [, span] = THINNING.find(([age]) => now - seen >= age) ?? [];
    if (!span || isNewest(candidate) || precedesLoss(candidate) || label !== null) return true;
    const key = `${span} ${Math.floor(seen / span)}`;
    return !spans.has(key) && spans.add(key);
  });
}

/** The most valuable first. The newest of a worktree may be followed by a loss that no checkpoint has seen yet. */
function rank(candidates: Candidate[]): Candidate[] {
  const byAge = candidates.toSorted((a, b) => b.checkpoint.time - a.checkpoint.time);
  const losses = byAge.filter(precedesLoss);
  const labelled = byAge.filter(({ checkpoint }) => checkpoint.label !== null);
  return [...new Set([...losses.slice(0, 1), ...byAge.filter(isNewest), ...losses, ...labelled, ...byAge])];
}

/** Those of `ranked` that fit into `room` bytes, counting once what they share. */
async function fit(
  repo: Repository,
  ranked: Candidate[],
  room: number,
  sparing: string[],
): Promise<Candidate[]> {
  const all = [...new Set(ranked.map(({ series }) => series))];
  const sizes = await blobFolder(repo).measure(
    blobsIn(all, new Set(ranked.map(({ checkpoint }) => checkpoint))).keys(),
  );
  const counted = new Set<string>();
  return ranked.filter(({ series, checkpoint }) => {
    const needs = new Set([
      ...[...contentsOf(series, checkpoint).paths.values()].flatMap(blobsOf),
      ...checkpoint.head ? claimsOfHead(repo, checkpoint.head).paths() : [],
    ]).difference(counted);
    const size = [...needs].reduce(
      (sum, one) => sum + (sizes.get(one)?.onDisk ?? (one.startsWith("/") && lstat(one)?.size || 0)),
      JSON.stringify(checkpoint).length,
    );
    if (size > room && !sparing.includes(checkpoint.id)) return false;
    room -= size;
    needs.forEach((one) => counted.add(one));
    return true;
  });
}

/** The blobs of the `kept` checkpoints, each with a path that it has had. */
function blobsIn(all: Series[], kept: Set<Checkpoint>): Map<string, string> {
  const found = new Map<string, string>();
  for (const series of all) {
    const touched = new Set<string>();
    for (const [checkpoint, paths] of replay(series)) {
      for (const [path] of checkpoint.changes) touched.add(path);
      if (!kept.has(checkpoint)) continue;
      for (const path of touched) blobsOf(paths.get(path) ?? { file: null }).forEach((blob) => found.set(blob, path));
      touched.clear();
    }
  }
  return found;
}

/** The bytes that this user's checkpoints take, with their commits. */
export function measureCheckpoints(repo: Repository): number {
  const folder = checkpointsPath(repo.workspace);
  const claimed = listHeadClaims(repo.workspace).flatMap((claims) => claimsOfHead(repo, basename(claims)).paths());
  const files = new Set([...filesBelow(folder, ".").map((file) => join(folder, file)), ...claimed]);
  return [...files].reduce((sum, file) => sum + (lstat(file)?.size ?? 0), 0);
}

/** Deletes the checkpoints with these ids for good. The caller then frees the store. */
export async function purgeCheckpoints(repo: Repository, ids: ReadonlySet<string>): Promise<void> {
  const { workspace } = repo;
  if (!exists(checkpointsPath(workspace))) return;
  using _ = await lockCheckpoints(workspace);
  const all = readAllSeries(workspace);
  const candidates = all.flatMap((series) => series.checkpoints.map((checkpoint) => ({ series, checkpoint })));
  await keepOnly(repo, all, candidates.filter(({ checkpoint }) => !ids.has(checkpoint.id)));
}
