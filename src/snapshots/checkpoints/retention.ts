// Which checkpoints go: those that have expired or are thinned out, and at the cap the least valuable.

import type { Repository } from "../../repository/repository.ts";
import { lstat } from "../../sys/files.ts";
import { claimsOfHead } from "./commits.ts";
import { blobsOf } from "./contents.ts";
import { blobFolder } from "./folder.ts";
import { holdsWork, openLossOf } from "./loss_record.ts";
import { seriesInTrash } from "./owner.ts";
import { type Checkpoint, contentsOf, objectsIn, type Series } from "./series.ts";
import { readSeriesName } from "./series_name.ts";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
/** From each age on, one checkpoint of a worktree stays for each span of time. */
const THINNING: [age: number, span: number][] = [[DAY, HOUR], [HOUR, 10 * MINUTE]];

/** A worktree's newest checkpoint, those with a label and those before a loss are never thinned out. */
export function findOutdated(all: Series[], days: number | null, sparing: string[]): Checkpoint[] {
  const now = Date.now();
  return all.flatMap(({ checkpoints }) => {
    const spans = new Set<string>();
    return checkpoints.toReversed().filter((checkpoint, at) => {
      const { id, label, seen } = checkpoint;
      if (days !== null && now - seen >= days * DAY) return !sparing.includes(id);
      const [, span] = THINNING.find(([age]) => now - seen >= age) ?? [];
      if (!span || at === 0 || label !== null || holdsWork(openLossOf(checkpoint))) return false;
      const key = `${span} ${Math.floor(seen / span)}`;
      return spans.has(key) || !spans.add(key);
    });
  });
}

/**
 * The checkpoints for which `room` bytes leave no place, counting once what they share. The newest of a worktree that
 * is in use stays even so: it would only be taken again, and the next command may be the accident.
 */
export async function findExcess(repo: Repository, all: Series[], room: number): Promise<Checkpoint[]> {
  const existing = new Set(
    repo.worktrees.filter(({ missing }) => !missing).map(({ gitDir }) => readSeriesName(gitDir)),
  );
  const trashed = seriesInTrash(repo.workspace);
  const byAge = all.flatMap((series) => series.checkpoints.map((checkpoint) => ({ series, checkpoint })))
    .sort((a, b) => b.checkpoint.seen - a.checkpoint.seen || b.checkpoint.time - a.checkpoint.time);
  const newest = byAge.filter(({ series, checkpoint }) => checkpoint === series.checkpoints.at(-1));
  const inUse = newest.filter(({ series, checkpoint }) =>
    existing.has(series.id) && Date.now() - checkpoint.seen < HOUR
  );
  const gone = newest.filter(({ series: { id }, checkpoint }) =>
    !existing.has(id) && !trashed.has(id) && !checkpoint.isRewound
  );
  const ranked = new Set([
    ...inUse.slice(0, 1),
    ...byAge.filter((one) => gone.includes(one) || holdsWork(openLossOf(one.checkpoint))),
    // Each may be followed by a loss that no checkpoint has seen yet.
    ...newest,
    ...byAge.filter(({ checkpoint }) => checkpoint.label !== null),
    ...byAge,
  ]);

  const blobs = await blobFolder(repo.workspace).measure(objectsIn(all).keys());
  const sizeOf = (one: string): number => blobs.get(one)?.onDisk ?? (one.startsWith("/") ? lstat(one)?.size : 0) ?? 0;
  const counted = new Set<string>();
  return [...ranked].flatMap((one) => {
    const { series, checkpoint } = one;
    const needs = new Set([
      ...[...contentsOf(series, checkpoint).paths.values()].flatMap(blobsOf),
      ...checkpoint.head ? claimsOfHead(repo, checkpoint.head).paths() : [],
    ]).difference(counted);
    const size = [...needs].reduce((sum, need) => sum + sizeOf(need), JSON.stringify(checkpoint).length);
    if (size > room && !inUse.includes(one)) return checkpoint;
    room -= size;
    needs.forEach((need) => counted.add(need));
    return [];
  });
}
