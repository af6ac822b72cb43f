// gw moves a worktree for a check, and a roll-back moves it back. But no roll-back passes over commits that were made
// meanwhile. This file carries those back to the branch as it was, and then takes the moves out of the record.

import { commitsOutside } from "../../git/read/commits.ts";
import { readRef } from "../../git/read/history.ts";
import { isAncestor, shortId } from "../../git/read/refs.ts";
import { diffTrees, unquotePath } from "../../git/read/trees.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { predictConflicts } from "../../snapshots/predict.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { toFailure } from "../../sys/errors.ts";
import { lstat } from "../../sys/files.ts";
import { uninterrupted } from "../../sys/interrupt.ts";
import { dirname, join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { lockRepository, type Transaction } from "../../transaction/changes/change.ts";
import { changedMeanwhile, type HeldCheckout, holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { resetKeepingEdits } from "../../transaction/changes/checkout/edits.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { moveRef } from "../../transaction/changes/ref.ts";
import { displaceFiles } from "../../transaction/trash/put.ts";

export interface Position {
  /** Null for a detached HEAD. */
  branch: string | null;
  head: string;
}

export type OnBranch = Position & { branch: string };

interface Move {
  home: OnBranch;
  /** Where gw has put the worktree. */
  left: Position;
  /** The commits up to this one need no keeping. */
  landed: string;
  /** Whether the hook alone has taken the worktree to this commit. */
  isHooksWork?: (head: string) => Promise<boolean>;
}

/** Does nothing where a roll-back of `transaction` will do. Goes on after Ctrl-C, and a failure is only a warning. */
export function keepLaterCommits(transaction: Transaction, worktree: Worktree, move: Move): Promise<void> {
  const { name, path } = worktree;
  return uninterrupted(async () => {
    try {
      const isSettled = isWorktreeTop(path) && await transaction.allOrNothing((part) => goHome(part, worktree, move));
      if (isSettled) transaction.forget(path);
    } catch (error) {
      const { message, hint } = toFailure(error);
      transaction.repo.reporter.warn(`'${name}' could not be put back as it was: ${message}`, hint);
    }
  });
}

/** Gives false if it has left the worktree to the roll-back. */
async function goHome(transaction: Transaction, worktree: Worktree, move: Move): Promise<boolean> {
  const { home, left, landed } = move;
  const now = await holdCheckout(transaction, worktree);
  const isDetached = left.branch === null;
  if (now.branch !== left.branch) return isDetached;
  // A roll-back that edits are in the way of would leave the worktree detached.
  if (now.head === left.head && !(isDetached && now.changed.length)) return false;
  if (isDetached) await returnToBranch(transaction, now, move);
  else if (left.head === home.head) return true;
  else if (now.head === landed) await resetKeepingEdits(transaction, now, home.head);
  else if (!await replay(transaction, now, landed, home.head)) {
    transaction.repo.reporter.warn(
      `'${home.branch}' stays on top of its target, since the commits made meanwhile build on that.`,
      `It was at ${shortId(home.head)} before.`,
    );
  }
  return true;
}

async function returnToBranch(transaction: Transaction, now: HeldCheckout, move: Move): Promise<void> {
  const { branch } = move.home;
  const tip = await readRef(now.path, `refs/heads/${branch}`);
  if (!tip) throw changedMeanwhile(now.name);
  const result = await keepDetachedCommits(transaction, now, move, tip);
  await resetKeepingEdits(transaction, await holdCheckout(transaction, now), result, { returnTo: branch });
}

/** Gives the commit that the worktree's branch, which was at `tip`, is at afterwards. */
async function keepDetachedCommits(
  transaction: Transaction,
  now: HeldCheckout,
  { home: { branch }, landed, isHooksWork }: Move,
  tip: string,
): Promise<string> {
  const { name, path, head } = now;
  if (head === null || head === landed) return tip;
  // A formatter's commit is about all the branches that were checked, and the next check makes it again. Its files are
  // kept all the same, since it may have swept up someone's edit.
  if (await isHooksWork?.(head)) {
    const files = [...await diffTrees(path, landed, head)].map(([file]) => unquotePath(file));
    return await copyToTrash(transaction, now, files).then(() => tip);
  }
  const result = await replay(transaction, now, landed, tip);
  const [holder, before] = result ? [branch, tip] : [`${branch}-${shortId(head)}`, null];
  const reason = "commit: made during a check";
  await moveRef(transaction, { path, ref: `refs/heads/${holder}`, before, after: result ?? head, reason });
  if (result) return result;
  transaction.repo.reporter.warn(
    `The commits made in '${name}' during the check do not fit on '${branch}', and are on '${holder}'.`,
    `${cmd`git log ${`${shortId(landed)}..${holder}`}`} lists them.`,
  );
  return tip;
}

async function copyToTrash(transaction: Transaction, checkout: HeldCheckout, files: string[]): Promise<void> {
  const present = files.filter((file) => lstat(join(checkout.path, file))?.isFile);
  if (!present.length) return;
  using locked = await lockRepository(transaction);
  await displaceFiles(locked, checkout, present, (file, target) => {
    Deno.mkdirSync(dirname(target), { recursive: true });
    Deno.copyFileSync(join(checkout.path, file), target);
  });
}

/**
 * Rebases the commits after `after` onto `onto`, and gives the result. Null if they, or the edits, do not fit there.
 */
async function replay(
  transaction: Transaction,
  now: HeldCheckout,
  after: string,
  onto: string,
): Promise<string | null> {
  const { path, head } = now;
  if (!head || !await isAncestor(path, after, head)) return null;
  const later = await commitsOutside(path, [head], [after]);
  if ([...later.values()].some(({ parents }) => parents.length > 1)) return null;
  const step = { action: "rebase" as const, commit: onto, after, stash: true };
  if ((await predictConflicts(path, await takeSnapshot(now), step)).length) return null;
  return await integrate(transaction, now, step).then(({ result }) => result, (error) => {
    // An untracked file may be in the way.
    if (toFailure(error).code === "unsaved-work") return null;
    throw error;
  });
}
