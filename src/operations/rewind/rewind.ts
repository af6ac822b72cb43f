// `gw rewind` gives a worktree back what a checkpoint has, and loses nothing on the way. `survey.ts` reads the
// checkpoints, `choose.ts` picks one, `destination.ts` says where HEAD goes, and `plan.ts` which files and entries of
// the index differ. `apply.ts` writes those, in the worktree itself or in a new one from `rebuild.ts`.

import { operationUnderWay } from "../../git/storage/operation.ts";
import { findWorktree, refresh, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { leftOutOf } from "../../snapshots/checkpoints/contents.ts";
import { findLoss } from "../../snapshots/checkpoints/loss.ts";
import { contentsOf, labelOf, type Loss } from "../../snapshots/checkpoints/series.ts";
import { takeCheckpoint, type Taken } from "../../snapshots/checkpoints/take.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { transact } from "../../transaction/transaction.ts";
import { applyRewind } from "./apply.ts";
import { changesAnything, isAmong, Planner, type RewindPlan, warnOfMissingHead } from "./plan.ts";
import type { Moment } from "./survey.ts";

export interface RewindOptions {
  /** Only these files and folders, as paths from the worktree's top. */
  only?: string[];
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
  /** Files that were missing or as committed, files with other work in them, and committed files that have gone. */
  restored: string[];
  replaced: string[];
  removed: string[];
  /** The paths whose entries in the index have changed, and those of them that had a version staged. */
  restaged: string[];
  replacedInIndex: string[];
  /** The id of the trash entry with the work that was replaced. */
  trash: string | null;
  /** The merge, rebase or the like that was under way at the checkpoint, and is not now. */
  interrupted: string | null;
}

/** The facts of a rewind that changes nothing. */
export function describeMoment({ timeline, checkpoint }: Moment, only?: string[]): Rewound {
  const { id, time, branch, head } = checkpoint;
  const leftOut = leftOutOf(contentsOf(timeline.series, checkpoint).paths).filter(({ path }) =>
    !only || isAmong(path, only)
  );
  return {
    ...{
      id,
      time: new Date(time).toISOString(),
      worktree: timeline.name,
      path: timeline.path,
      label: labelOf(checkpoint),
    },
    ...{ branch, head, from: null, rebuilt: false, newBranch: null, restored: [], replaced: [], removed: [] },
    ...{ restaged: [], replacedInIndex: [], trash: null, leftOut, interrupted: only ? null : checkpoint.operation },
  };
}

/** Rewinds the worktree at `path`, as a part of `transaction`. Gives also what had disappeared from it till then. */
export async function rewindWorktree(
  transaction: Transaction,
  path: string,
  moment: Moment,
  { only, dryRun }: RewindOptions,
): Promise<{ result: Rewound; loss: Loss | null; hasChanged: boolean }> {
  const { repo } = transaction;
  const { timeline: { series, newest }, checkpoint } = moment;
  await transaction.hold(path);
  await refresh(repo, path);
  const worktree = findWorktree(repo, path);
  const planner = await Planner.read(repo, worktree, series.id);
  const plan = await planner.plan(moment, only);
  if (checkpoint.head && !plan.head) warnOfMissingHead(repo, checkpoint.head);
  const known = [...contentsOf(series, checkpoint).paths.keys(), ...(await planner.treeOf(plan.head)).keys()];
  const unknown = only?.filter((one) => !known.some((path) => isAmong(path, [one]))) ?? [];
  if (unknown.length) {
    const message = `The checkpoint ${checkpoint.id} has no ${listSome(unknown)}.`;
    throw new GwError("not-found", message, "`gw rewind --list` shows the others, and `--dry-run` what one has.");
  }

  const result = { ...describeMoment(moment, only), ...summarize(worktree, plan) };
  if (result.interrupted === operationUnderWay(worktree.gitDir)) result.interrupted = null;
  const hasChanged = changesAnything(plan) && !dryRun;
  if (!hasChanged) return { result, loss: null, hasChanged };
  const loss = await findLoss(worktree, contentsOf(series, newest), plan.now);
  result.trash = await applyRewind(transaction, worktree, plan);
  return { result, loss, hasChanged };
}

function summarize({ name, path }: Worktree, { now, to, write, remove, index }: RewindPlan): Partial<Rewound> {
  const replaced = [...new Set(write.flatMap(({ displaces }) => displaces ?? []))].sort();
  const restored = write.filter((file) => file.displaces !== file.path).map((file) => file.path).sort();
  return {
    ...{ worktree: name, path, ...to },
    from: to.head === now.head && to.branch === now.branch ? null : { branch: now.branch, head: now.head },
    ...{ restored, replaced, removed: remove },
    restaged: index.map(({ file }) => file),
    replacedInIndex: index.map(({ file }) => file).filter((file) => now.paths.get(file)?.staged?.length === 1),
  };
}

/** Notes how a rewind has left a worktree, so that what it brought back counts as back, and what it replaced not as lost. */
export async function noteRewound(repo: Repository, { id, path }: Rewound, loss: Loss | null): Promise<void> {
  const options = { command: `after gw rewind ${id}`, afterRewind: { loss } };
  await takeCheckpoint(repo.workspace, findWorktree(repo, path), options).catch((error) => {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(`Could not take a checkpoint after the rewind: ${message}`, hint);
  });
}

/** Rewinds the checkpoint's own worktree, which exists. */
export async function rewindInPlace(repo: Repository, moment: Moment, options: RewindOptions): Promise<Rewound> {
  const { result, loss, hasChanged } = await transact(
    repo,
    "rewind",
    (transaction) => rewindWorktree(transaction, moment.timeline.path, moment, options),
    { dryRun: options.dryRun },
  );
  if (hasChanged) await noteRewound(repo, result, loss);
  return result;
}
