// The checkpoints that there are, each with its worktree and the work that disappeared after it.

import { listRefsWith } from "../../git/read/history.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { liesAt } from "../../snapshots/checkpoints/confirm_loss.ts";
import { blobsOf, type Contents } from "../../snapshots/checkpoints/contents.ts";
import { findLoss, workIn } from "../../snapshots/checkpoints/loss.ts";
import { findSeriesName, seriesInTrash } from "../../snapshots/checkpoints/owner.ts";
import {
  type Checkpoint,
  contentsOf,
  type Loss,
  readAllSeries,
  type Series,
} from "../../snapshots/checkpoints/series.ts";
import { readPresent } from "../../snapshots/checkpoints/take.ts";
import { toFailure } from "../../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { resolve } from "../../sys/path.ts";

/** The checkpoints of one worktree, which may be gone. */
export interface Timeline {
  series: Series;
  newest: Checkpoint;
  name: string;
  path: string;
  /** Null if its folder is gone. */
  worktree: Worktree | null;
  /** The id of the trash entry that holds the whole worktree, if gw has removed it. */
  inTrash: string | null;
}

/** One checkpoint in its timeline. */
export interface Moment {
  timeline: Timeline;
  checkpoint: Checkpoint;
}

/** The one that was last seen comes first. */
export async function readTimelines(repo: Repository): Promise<Timeline[]> {
  const { workspace, root } = repo;
  const all = readAllSeries(workspace);
  if (!all.length) return [];
  const owners = new Map<string, Worktree>();
  for (const worktree of repo.worktrees) owners.set(await findSeriesName(workspace, worktree), worktree);
  const trashed = seriesInTrash(workspace);
  return all.flatMap((series): Timeline[] => {
    const [newest, owner] = [series.checkpoints.at(-1), owners.get(series.id)];
    if (!newest) return [];
    const { name, path } = owner ?? { name: newest.name, path: resolve(root, newest.place) };
    const worktree = owner && !owner.missing ? owner : null;
    return [{ series, newest, name, path, worktree, inTrash: owner ? null : trashed.get(series.id) ?? null }];
  }).sort((a, b) => b.newest.seen - a.newest.seen);
}

/** A timeline's checkpoints, the newest first. */
export function momentsOf(timeline: Timeline): Moment[] {
  return timeline.series.checkpoints.toReversed().map((checkpoint) => ({ timeline, checkpoint }));
}

/** What disappeared after a checkpoint, and the part of it that has not come back. */
export interface Losses {
  lost: Loss | null;
  stillLost: Loss | null;
}

/** Holds a timeline's checkpoints against its worktree, which it reads once. */
export async function judgeTimeline(
  repo: Repository,
  timeline: Timeline,
): Promise<(one: Checkpoint) => Promise<Losses>> {
  const { series, newest, worktree, inTrash } = timeline;
  // What the trash holds is not lost, and nothing can be said of a worktree that git cannot read.
  const now = worktree &&
    await readPresent(repo.workspace, worktree, series.id).catch((error) => void toFailure(error));
  const sinceNewest = worktree
    ? now && await findLoss(worktree, contentsOf(series, newest), now)
    : !inTrash && await lossWithWorktree(repo, contentsOf(series, newest));
  return async (checkpoint) => {
    const lost = checkpoint === newest ? sinceNewest || null : checkpoint.loss;
    if (!lost || checkpoint.isRebuilt) return { lost, stillLost: null };
    const files: Loss["files"] = [];
    for (const file of lost.files.filter(({ isBack }) => !isBack)) {
      const isStaged = blobsOf(now?.paths.get(file.path) ?? { file: null }).includes(file.blob);
      if (!isStaged && !(worktree && await liesAt(worktree.path, file))) files.push(file);
    }
    const commits = lost.commits && checkpoint.head !== now?.head && await isOnNoBranch(repo, checkpoint);
    return { lost, stillLost: files.length || commits ? { files, commits } : null };
  };
}

async function isOnNoBranch(
  { root }: Repository,
  { head, branch }: Pick<Contents, "head" | "branch">,
): Promise<boolean> {
  return head !== null && !(await listRefsWith(root, head, { anyRef: branch === null })).length;
}

/** The work that has gone with a whole worktree. */
export async function lossWithWorktree(repo: Repository, contents: Contents): Promise<Loss | null> {
  const files = [...contents.paths].flatMap(([path, state]) =>
    Object.values(workIn(path, state)).flatMap((blob) => blob ? { path, blob } : [])
  );
  const commits = await isOnNoBranch(repo, contents);
  return files.length || commits ? { files, commits } : null;
}

export type Listed = Moment & Losses;

/** All the checkpoints of these timelines, the newest first. */
export async function listCheckpoints(repo: Repository, timelines: Timeline[]): Promise<Listed[]> {
  const each = await mapParallel(timelines, LOCAL_JOBS, async (timeline) => {
    const judge = await judgeTimeline(repo, timeline);
    const listed: (Listed & { order: number })[] = [];
    let order = Infinity;
    for (const moment of momentsOf(timeline)) {
      // Within a worktree they keep their order, even if the clock has been set back.
      order = Math.min(order, moment.checkpoint.time);
      listed.push({ ...moment, ...await judge(moment.checkpoint), order });
    }
    return listed;
  });
  return each.flat().sort((a, b) => b.order - a.order);
}
