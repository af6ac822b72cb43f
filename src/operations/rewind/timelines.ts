// The checkpoints that there are, each with the worktree that it belongs to.

import { hashFiles } from "../../git/storage/object_folder.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { type Contents, readContents } from "../../snapshots/checkpoints/contents.ts";
import { readLatest } from "../../snapshots/checkpoints/latest.ts";
import { findSeriesName, seriesInTrash } from "../../snapshots/checkpoints/owner.ts";
import { type Checkpoint, readAllSeries, type Series } from "../../snapshots/checkpoints/series.ts";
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

/** The checkout as it is now, to compare checkpoints with. Nothing is stored. */
export async function readPresent(workspace: Workspace, worktree: Worktree, series: string): Promise<Contents> {
  return await readContents(worktree, {
    memory: readLatest(workspace, series).memory,
    hash: (files) => hashFiles(worktree.path, files),
    budget: () => Promise.resolve(Infinity),
  });
}
