// `gw rewind` gives a worktree back what a checkpoint has, and loses nothing on the way. `timelines.ts` reads the
// checkpoints, `still_lost.ts` tells after which of them work is missing, and `choose.ts` picks one. `destination.ts`
// says where HEAD goes, and `plan.ts` which files and entries of the index differ. `apply.ts` writes those, in the
// worktree itself or in a new one from `rebuild.ts`.

import { shortId } from "../../git/read/refs.ts";
import { operationUnderWay } from "../../git/storage/operation.ts";
import { findWorktree, refresh, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { leftOutOf } from "../../snapshots/checkpoints/contents.ts";
import { lockCheckpoints, lockSeries } from "../../snapshots/checkpoints/folder.ts";
import { type Amendment, appendToSeries, contentsOf, labelOf } from "../../snapshots/checkpoints/series.ts";
import { takeCheckpoint, type Taken, type TakeOptions } from "../../snapshots/checkpoints/take.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { transact } from "../../transaction/transaction.ts";
import { applyRewind } from "./apply.ts";
import { changesAnything, isAmong, Planner, type RewindPlan, type Scope } from "./plan.ts";
import type { Moment } from "./timelines.ts";

export interface RewindOptions extends Scope {
  dryRun?: boolean;
}

/** What a rewind has done, or would do. */
export interface Rewound extends Omit<Taken, "created"> {
  branch: string | null;
  head: string | null;
  /** Where HEAD was, if it has moved. */
  from: { branch: string | null; head: string | null } | null;
  /** The worktree is a new one. */
  rebuilt: boolean;
  /** The branch that holds the checkpoint's commits, if the old one has moved on. */
  newBranch: string | null;
  /** Files that have come back where there was none, or only the committed version. */
  restored: string[];
  /** Files with other work in them, which has gone to the trash. */
  replaced: string[];
  /** Committed files that have gone. */
  removed: string[];
  /** The paths whose entries in the index have changed. */
  restaged: string[];
  /** Those of them that had another version staged. */
  replacedInIndex: string[];
  /** Files that later commits have changed, and that stay so. */
  spared: string[];
  /** Files that later commits have changed, and that are as in the checkpoint again. */
  reverted: string[];
  /** The id of the checkpoint that has the worktree as it was just before. */
  before: string | null;
  /** The id of the trash entry with the work that was replaced. */
  trash: string | null;
  /** The merge, rebase or the like that was under way at the checkpoint, and is not now. */
  interrupted: string | null;
  /** One that is under way now and was not then, so that only what was uncommitted has come back. */
  underWay: string | null;
}

/** The facts of a rewind that changes nothing. */
export function describeMoment({ timeline, checkpoint }: Moment, only?: string[]): Rewound {
  const { id, time, branch, head } = checkpoint;
  const leftOut = leftOutOf(contentsOf(timeline.series, checkpoint).paths).filter(({ path }) =>
    !only || isAmong(path, only)
  );
  const { name: worktree, path } = timeline;
  return {
    ...{ id, time: new Date(time).toISOString(), worktree, path, label: labelOf(checkpoint), branch, head },
    ...{ from: null, rebuilt: false, newBranch: null, restored: [], replaced: [], removed: [], restaged: [] },
    ...{ replacedInIndex: [], spared: [], reverted: [], before: null, trash: null, leftOut },
    ...{ interrupted: only ? null : checkpoint.operation, underWay: null },
  };
}

/** Rewinds the worktree at `path`, as a part of `transaction`. One that is not `isNew` gets a checkpoint first. */
export async function rewindWorktree(
  transaction: Transaction,
  path: string,
  moment: Moment,
  { only, lostPaths, dryRun, isNew }: RewindOptions & { isNew?: boolean },
): Promise<{ result: Rewound; hasChanged: boolean }> {
  const { repo } = transaction;
  const { timeline: { series }, checkpoint } = moment;
  await transaction.hold(path);
  using _ = await lockCheckpoints(repo.workspace, "use");
  await refresh(repo, path);
  const worktree = findWorktree(repo, path);
  const planner = await Planner.read(repo, worktree, series.id);
  const plan = await planner.plan(moment, { only, lostPaths });
  if (checkpoint.head && !plan.head) {
    const message = `The checkpoint's commit ${
      shortId(checkpoint.head)
    } is gone: git has collected it, and gw has no copy.`;
    repo.reporter.warn(message, "Only the files that were not committed come back.");
  }
  const known = [...contentsOf(series, checkpoint).paths.keys(), ...(await planner.treeOf(plan.head)).keys()];
  const unknown = only?.filter((one) => !known.some((path) => isAmong(path, [one]))) ?? [];
  if (unknown.length) {
    const message = `The checkpoint ${checkpoint.id} has no ${listSome(unknown)}.`;
    throw new GwError("not-found", message, "`gw rewind --list` shows the others, and `--dry-run` what one has.");
  }

  const result = { ...describeMoment(moment, only), ...summarize(worktree, plan) };
  if (result.interrupted === operationUnderWay(worktree.gitDir)) result.interrupted = null;
  const hasChanged = changesAnything(plan) && !dryRun;
  if (!hasChanged) return { result, hasChanged };
  // An undo gets the present state back only until something is committed. A checkpoint does so afterwards too.
  if (!isNew) result.before = await tryCheckpoint(repo, path, { command: `gw rewind ${checkpoint.id}` });
  result.trash = await applyRewind(transaction, worktree, plan);
  return { result, hasChanged };
}

function summarize({ name, path }: Worktree, plan: RewindPlan): Partial<Rewound> {
  const { now, to, write, remove, index, spared, reverted, underWay } = plan;
  const replaced = [...new Set(write.flatMap(({ displaces }) => displaces ?? []))].sort();
  const restored = write.filter((file) => file.displaces !== file.path).map((file) => file.path).sort();
  return {
    ...{ worktree: name, path, ...to },
    from: to.head === now.head && to.branch === now.branch ? null : { branch: now.branch, head: now.head },
    ...{ restored, replaced, removed: remove, spared, reverted, underWay },
    restaged: index.map(({ file }) => file),
    replacedInIndex: index.map(({ file }) => file).filter((file) => now.paths.get(file)?.staged?.length === 1),
  };
}

/** Gives its id. A rewind is worth having without it, so a failure is a warning. */
async function tryCheckpoint(repo: Repository, path: string, options: TakeOptions): Promise<string | null> {
  try {
    return (await takeCheckpoint(repo.workspace, findWorktree(repo, path), options)).id;
  } catch (error) {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(`Could not take a checkpoint around the rewind: ${message}`, hint);
    return null;
  }
}

/**
 * Notes how a rewind has left a worktree, so that what it brought back counts as back, and what it replaced not as
 * lost.
 */
export async function noteRewound(repo: Repository, { id, path }: Rewound): Promise<void> {
  await tryCheckpoint(repo, path, { command: `after gw rewind ${id}`, rewoundTo: id });
}

export async function amendCheckpoint(
  { workspace }: Repository,
  { timeline, checkpoint }: Moment,
  facts: Amendment,
): Promise<void> {
  using _ = await lockCheckpoints(workspace, "use");
  using _own = await lockSeries(workspace, timeline.series.id);
  appendToSeries(workspace, timeline.series.id, [{ amends: checkpoint.id, ...facts }]);
}

/** Rewinds the checkpoint's own worktree, which exists. */
export async function rewindInPlace(repo: Repository, moment: Moment, options: RewindOptions): Promise<Rewound> {
  const { result, hasChanged } = await transact(
    repo,
    "rewind",
    (transaction) => rewindWorktree(transaction, moment.timeline.path, moment, options),
    { dryRun: options.dryRun },
  );
  if (hasChanged) await noteRewound(repo, result);
  if (hasChanged && !options.only && !result.underWay) await amendCheckpoint(repo, moment, { isRewound: true });
  return result;
}
