// Lands one branch: prepares its commit, has that checked, advances the target, and removes the worktree.

import { writeInternalCommit } from "../../git/read/commits.ts";
import { readRef } from "../../git/read/history.ts";
import { isAncestor, treeOf } from "../../git/read/refs.ts";
import { LANDING_MARK } from "../../git/storage/activity.ts";
import { runHooks } from "../../hooks/run.ts";
import { copiesOf } from "../../repository/base.ts";
import { isLongLived } from "../../repository/protection.ts";
import {
  branchTip,
  findWorktree,
  refresh,
  refreshWorktrees,
  remoteTip,
  type Repository,
} from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findBase } from "../../status/base.ts";
import { GwError, toGwError } from "../../sys/errors.ts";
import { HOOKS_STAY, type Transaction } from "../../transaction/changes/change.ts";
import { holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { resetKeepingEdits } from "../../transaction/changes/checkout/edits.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { moveFreeBranch } from "../../transaction/changes/ref.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { announceCommit } from "../../transaction/unrecorded.ts";
import { type RemovalResult, removeAll, runRemovalHooks, skippedResult } from "../remove/apply.ts";
import { planRemoval, type RemovalPlan } from "../remove/plan.ts";
import { warnOfLeftOut } from "../update/rewriting.ts";
import { checkThenLand, hasCheck, Overtaken, untilNotOvertaken } from "./check.ts";
import { keepLaterCommits, type Position } from "./later_commits.ts";
import type { MergeOptions, MergePlan, QueuePlace } from "./plan.ts";
import {
  commitFirst,
  makeLandingCommit,
  type Prepared,
  prepareLanding,
  requireRoomInTarget,
  withUntouched,
} from "./prepare.ts";

export interface MergeResult extends MergePlan {
  /** The target's commit afterwards. */
  landed: string;
  removal: RemovalResult | null;
}

/** A landing whose `post` hooks are still to run. */
export interface Landed {
  worktree: Worktree;
  result: MergeResult;
  removals: RemovalPlan | null;
}

/** @throws if a step or the check fails; the target and the branch are then as they were. */
export function landBranch(
  transaction: Transaction,
  worktree: Worktree,
  options: MergeOptions,
  place: QueuePlace = {},
): Promise<Landed> {
  return transaction.allOrNothing(async (whole) => {
    const committed = await commitFirst(whole, worktree, options, place);
    const tryOnce = (wasChecked: boolean): Promise<Landed> =>
      whole.allOrNothing((attempt) => tryToLand(attempt, worktree, options, { ...place, wasChecked }));
    return await untilNotOvertaken(whole.repo, tryOnce).catch((error) => {
      const { code, message, hint } = toGwError(error);
      if (!committed.length || code !== "conflict") throw error;
      // The roll-back takes that commit back, and no update runs on uncommitted changes.
      throw new GwError(code, message, `Commit the changes. ${hint}`, { cause: error });
    });
  });
}

async function tryToLand(
  transaction: Transaction,
  worktree: Worktree,
  options: MergeOptions,
  place: QueuePlace,
): Promise<Landed> {
  const prepared = await transaction.allOrNothing((part) => prepareLanding(part, worktree, options, place));
  const { plan, tip } = prepared;
  const { branch, head } = plan;
  const { landed, hookTip } = await checkAndAdvance(transaction, worktree, prepared, options).catch(async (error) => {
    await keepLaterCommits(transaction, worktree, { home: { branch, head }, left: { branch, head: tip }, landed: tip });
    throw error instanceof Overtaken ? error : withUntouched(error, plan);
  });
  // The hook's commits stay on the branch, so an undo cannot take the rebase under them back.
  if (hookTip) transaction.forget(worktree.path);
  await transaction.allOrNothing((part) => settleBranch(part, worktree, plan, hookTip ?? tip, !hookTip));
  return await finishLanding(transaction, worktree, plan, { landed, head: hookTip ?? head });
}

/** Gives the target's new commit, and the branch's if the hook has committed on it. */
async function checkAndAdvance(
  transaction: Transaction,
  worktree: Worktree,
  prepared: Prepared,
  { message }: MergeOptions,
): Promise<{ landed: string; hookTip?: string }> {
  const { repo } = transaction;
  const { plan, commit, tip } = prepared;
  const { branch, target, onto, method } = plan;
  if (!hasCheck(repo)) return await advance(transaction, plan, commit, tip).then(() => ({ landed: commit }));

  await requireRoomInTarget(repo, prepared);
  const at = await placeForCheck(repo, prepared);
  let landed = commit;
  const check = {
    worktree,
    target,
    home: { branch, head: tip },
    at,
    originalHead: plan.head,
    livesOn: plan.keep && at.branch !== null,
  };
  const passed = await checkThenLand(transaction, check, async (passed) => {
    if (passed !== at.head) {
      if (!plan.commits.length || !await isAncestor(repo.root, onto, passed)) throw new Overtaken(worktree.name);
      const isOnTop = method === "merge-commit" && at.head === commit;
      landed = isOnTop ? passed : await makeLandingCommit(repo, worktree, plan, passed, message);
    }
    await advance(transaction, plan, landed, tip);
  });
  return { landed, hookTip: at.branch && at.head === tip && passed !== tip ? passed : undefined };
}

/** Where the worktree has the tree that is to land. It stays on its branch if it can, as a hook may expect. */
async function placeForCheck(repo: Repository, { plan, commit, tip }: Prepared): Promise<Position> {
  const { branch, target, before, onto, method, commits } = plan;
  const isThere = commit === tip || commit === before || (commits.length && await isAncestor(repo.root, onto, tip));
  if (isThere) return { branch, head: tip };
  // Others start from a long-lived branch, and must not find the target's commits on it.
  if (!commits.length || isLongLived(repo, branch)) return { branch: null, head: commit };
  if (method === "merge-commit") return { branch, head: commit };
  const tree = await treeOf(repo.root, commit);
  return { branch, head: await writeInternalCommit(repo.root, tree, [tip, onto], `Merge ${target} into ${branch}`) };
}

/** A branch that is about to go to the trash has its rebase taken back, so that it is kept as the user left it. */
async function settleBranch(
  transaction: Transaction,
  worktree: Worktree,
  { branch, head, keep }: MergePlan,
  tip: string,
  mayGoBack: boolean,
): Promise<void> {
  if (tip === head) return;
  const now = mayGoBack && !keep && await holdCheckout(transaction, worktree);
  if (now && now.head === tip && now.branch === branch && !now.changed.length) {
    await resetKeepingEdits(transaction, now, head);
  } else await followWithSubmodules(transaction, worktree, head);
}

/**
 * Fast-forwards the target to `commit`, which brings the work of `source`. The target's worktree is looked for afresh,
 * since it may have been switched to another branch meanwhile.
 * @throws `Overtaken` if the target has moved since the plan.
 */
export function advance(
  outer: Transaction,
  { target, before, method }: MergePlan,
  commit: string,
  source: string,
): Promise<void> {
  const { repo } = outer;
  return outer.allOrNothing(async (transaction) => {
    if (commit === before) return;
    await transaction.allowSeveralHolds();
    await refreshWorktrees(repo);
    const holder = repo.worktrees.find((one) => one.branch === target && !one.missing);
    if (!holder) {
      if (await readRef(repo.root, `refs/heads/${target}`) !== before) throw new Overtaken(target);
      const reason = `merge ${commit} by gw ${LANDING_MARK}: Fast-forward`;
      return await moveFreeBranch(transaction, { branch: target, before, after: commit, source, reason });
    }
    const checkout = await holdCheckout(transaction, holder);
    if (checkout.branch !== target || checkout.head !== before) throw new Overtaken(target);
    await integrate(transaction, checkout, { action: "fast-forward", commit, source, lands: true });
    if (method === "squash") await announceCommit(transaction, holder.path);
    await followWithSubmodules(transaction, holder, before);
  });
}

/** Once the target is at `landed`, with the branch's work up to `head`: removes the worktree unless it is to stay. */
export async function finishLanding(
  transaction: Transaction,
  worktree: Worktree,
  plan: MergePlan,
  { landed, head }: { landed: string; head: string },
): Promise<Landed> {
  const { repo } = transaction;
  if (plan.hooks.length) transaction.note(HOOKS_STAY);
  const trunk = plan.after ? copiesOf((await findBase(repo, plan.branch)).trunk) : [];
  await warnOfLeftOut(repo.reporter, repo.root, { ...plan, trunk }, `'${plan.target}'`);
  await refresh(repo);
  if (plan.keep) return { worktree, result: { ...plan, landed, removal: null }, removals: null };
  // A commit that has been made since is not among those that have landed, and keeps the worktree.
  const mergedInto = { branch: plan.target, before: plan.onto, after: landed, head };
  const target = { worktree: findWorktree(repo, worktree.path), deleteBranch: true };
  const removals = await planRemoval(repo, "merge", [target], { mergedInto });
  const [removal = null] = [...await removeAll(transaction, removals), ...removals.skipped.map(skippedResult)];
  return { worktree, result: { ...plan, landed, removal }, removals };
}

export async function runPostHooks(repo: Repository, { worktree, result, removals }: Landed): Promise<void> {
  removals?.removals.flatMap(({ notes }) => notes).forEach((note) => repo.reporter.note(note));
  await runHooks(repo, "hooks.merge.post", "post_merge", { ...worktree, base: result.target });
  if (removals && result.removal) await runRemovalHooks(repo, removals, [result.removal]);
}

export async function noteIfBehind(repo: Repository, target: string): Promise<void> {
  const [tip, published] = [branchTip(repo, target), remoteTip(repo, target)];
  if (!tip || !published || await isAncestor(repo.root, published, tip)) return;
  repo.reporter.note(`'${target}' lacks commits of ${repo.remote}/${target}. Run \`gw pull\` there before you push.`);
}
