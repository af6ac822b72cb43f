// `gw merge`: landing a worktree's branch on its target, locally. plan.ts decides the target and whether to rebase, and
// prepare_commit.ts makes the commit that the target should end at, without touching the target. This file then
// fast-forwards the target to that commit and removes the worktree. All of it is one transaction, so a failure leaves
// both branches as they were.

import { isAncestor } from "../../git/read/refs.ts";
import { hookCommands, runHooks } from "../../hooks/run.ts";
import {
  findWorktree,
  readyWorktreeOf,
  refresh,
  refreshWorktrees,
  remoteTip,
  type Repository,
} from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { withProgress } from "../../sys/reporter.ts";
import { HOOKS_STAY, type Transaction } from "../../transaction/changes/change.ts";
import { holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { resetKeepingEdits } from "../../transaction/changes/checkout/edits.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { moveFreeBranch } from "../../transaction/changes/ref.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { transact } from "../../transaction/transaction.ts";
import { announceCommit } from "../../transaction/unrecorded.ts";
import { type RemovalResult, removeAll, runRemovalHooks, skippedResult } from "../remove/apply.ts";
import { planRemoval } from "../remove/plan.ts";
import { warnOfLeftOut } from "../update/rewriting.ts";
import { parentTip } from "../update/stack.ts";
import { type MergeOptions, type MergePlan, planMerge } from "./plan.ts";
import { prepareCommit } from "./prepare_commit.ts";

export interface MergeResult extends MergePlan {
  /** The target's commit afterwards. */
  landed: string;
  removal: RemovalResult | null;
}

/**
 * Lands a worktree's branch on its target, locally, and then removes both unless told to keep them. Merges that run at
 * once take turns.
 * @throws if a hook or a step fails; the target and the branch are then untouched.
 */
export async function mergeBranch(
  repo: Repository,
  worktree: Worktree,
  options: MergeOptions = {},
): Promise<MergeResult> {
  if (hookCommands(repo, "hooks.merge.pre").length) {
    const { target } = await planMerge(repo, worktree, options);
    await runHooks(repo, "hooks.merge.pre", "pre_merge", { ...worktree, base: target });
  }
  const { result, removals } = await transact(repo, "merge", async (transaction) => {
    const plan = await holdAndPlan(transaction, worktree, options);
    if (plan.hooks.length) transaction.note(HOOKS_STAY);
    const landed = await land(transaction, worktree, plan, options.message);
    await refresh(repo);
    if (plan.keep) return { result: { ...plan, landed, removal: null }, removals: null };
    // A commit that has been made since the plan is not among those that have landed, and keeps the worktree.
    const mergedInto = { branch: plan.target, before: plan.onto, after: landed, head: plan.head };
    const target = { worktree: findWorktree(repo, worktree.path), deleteBranch: true };
    const removals = await planRemoval(repo, "merge", [target], { mergedInto });
    const [removal = null] = [...await removeAll(transaction, removals), ...removals.skipped.map(skippedResult)];
    return { result: { ...plan, landed, removal }, removals };
  });
  const published = remoteTip(repo, result.target);
  if (published && !await isAncestor(repo.root, published, result.landed)) {
    const { target } = result;
    repo.reporter.note(`'${target}' lacks commits of ${repo.remote}/${target}. Run \`gw pull\` there before you push.`);
  }
  removals?.removals.flatMap(({ notes }) => notes).forEach((note) => repo.reporter.note(note));
  await runHooks(repo, "hooks.merge.post", "post_merge", { ...worktree, base: result.target });
  if (removals && result.removal) await runRemovalHooks(repo, removals, [result.removal]);
  return result;
}

/** Plans again after any wait for the target's worktree, since the gw that held it may have moved the target. */
async function holdAndPlan(transaction: Transaction, { path }: Worktree, options: MergeOptions): Promise<MergePlan> {
  const { repo } = transaction;
  await transaction.takeTurn();
  await transaction.hold(path);
  for (;;) {
    await refresh(repo);
    const plan = await planMerge(repo, findWorktree(repo, path), options);
    const holder = readyWorktreeOf(repo.worktrees, plan.target);
    if (!holder || !await transaction.hold(holder.path)) return plan;
  }
}

/** Gives the commit that the target has been advanced to. */
async function land(
  transaction: Transaction,
  worktree: Worktree,
  plan: MergePlan,
  message: string | undefined,
): Promise<string> {
  const { repo } = transaction;
  const { branch, head, target, before } = plan;
  try {
    const checkout = await holdCheckout(transaction, worktree, { branch, head });
    const { landed, rebased } = plan.commits.length
      ? await withProgress(repo.reporter, "Merging", () => prepareCommit(transaction, checkout, plan, message))
      : { landed: plan.onto, rebased: head };
    if (landed !== before) await advance(transaction, plan, landed, rebased);
    const now = rebased !== head && !plan.keep && await holdCheckout(transaction, worktree);
    // The branch is about to go to the trash. Its rebase is taken back first, so that it is kept as the user left it.
    if (now && now.head === rebased && now.branch === branch && !now.changed.length) {
      await resetKeepingEdits(transaction, now, head);
    } else if (rebased !== head) await followWithSubmodules(transaction, worktree, head);
    const parent = await parentTip(repo, branch);
    if (parent) await warnOfLeftOut(repo.reporter, repo.root, { ...plan, parent }, `'${target}'`);
    return landed;
  } catch (error) {
    if (!(error instanceof GwError) || error.code === "interrupted") throw error;
    throw new GwError(error.code, `${error.message}\n'${target}' and '${branch}' are untouched.`, error.hint, {
      cause: error,
    });
  }
}

/** The target's worktree is looked for afresh, since it may have been switched to another branch meanwhile. */
async function advance(
  transaction: Transaction,
  { branch, target, before, method }: MergePlan,
  commit: string,
  source: string,
): Promise<void> {
  const { repo } = transaction;
  await refreshWorktrees(repo);
  const holder = repo.worktrees.find((one) => one.branch === target && !one.missing);
  if (!holder) {
    return await moveFreeBranch(transaction, {
      branch: target,
      before,
      after: commit,
      source,
      reason: `merge ${branch}: Fast-forward`,
    });
  }
  await integrate(transaction, await holdCheckout(transaction, holder, { branch: target, head: before }), {
    action: "fast-forward",
    commit,
    source,
  });
  if (method === "squash") await announceCommit(transaction, holder.path);
  await followWithSubmodules(transaction, holder, before);
}
