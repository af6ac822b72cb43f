import { shortId } from "../../git/read/refs.ts";
import { runHooks } from "../../hooks/run.ts";
import { readReadiness } from "../../repository/readiness.ts";
import { findWorktree } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { findBaseName } from "../../status/base.ts";
import { describeLack } from "../../status/describe.ts";
import { toFailure } from "../../sys/errors.ts";
import { lockRepository, type Transaction } from "../../transaction/changes/change.ts";
import { holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { resetKeepingEdits } from "../../transaction/changes/checkout/edits.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { configure } from "./register.ts";
import { type AddPlan, type AddResult, resultOf } from "./types.ts";

/**
 * Goes into a worktree that exists, and moves its branch if the plan says so. Null if another gw was still making it.
 */
export async function enter(
  transaction: Transaction,
  plan: AddPlan,
  onExisting?: (plan: AddPlan) => Promise<boolean>,
): Promise<AddResult | null> {
  const { repo } = transaction;
  const worktree = findWorktree(repo, plan.path);
  if (isIncomplete(worktree)) return await transaction.hold(worktree.path).then(() => null);
  const result = resultOf(plan, await findBaseName(repo, plan.branch));
  result.entered = await onExisting?.(plan) ?? true;
  if (!result.entered) return result;
  const { resetFrom, commit } = plan;
  if (resetFrom && commit) {
    await transaction.allOrNothing(async (transaction) => {
      const checkout = await holdCheckout(transaction, worktree, { branch: plan.branch, head: resetFrom });
      await resetKeepingEdits(transaction, checkout, commit);
      await followWithSubmodules(transaction, worktree, resetFrom);
    });
  }
  if (plan.fastForwardFrom && !await fastForward(transaction, worktree, plan)) result.head = plan.fastForwardFrom;
  if (Object.keys(plan.config).length) {
    using locked = await lockRepository(transaction);
    await configure(locked, plan);
  }
  transaction.letChangesStand();
  const { lacks } = readReadiness(repo)(worktree);
  const lack = lacks && describeLack(repo, worktree, lacks);
  if (lack) repo.reporter.note(`${lack.message} ${lack.hint}`);
  await runHooks(repo, "hooks.enter.post", "post_enter", result);
  return result;
}

/** The worktree is worth entering without the new commits, so a failure is a warning. */
async function fastForward(
  outer: Transaction,
  worktree: Worktree,
  { commit, fastForwardFrom: head }: AddPlan,
): Promise<boolean> {
  const { reporter } = outer.repo;
  try {
    await outer.allOrNothing(async (transaction) => {
      const checkout = await holdCheckout(transaction, worktree, { branch: worktree.branch, head });
      await integrate(transaction, checkout, { action: "fast-forward", commit: commit ?? "" });
      await followWithSubmodules(transaction, worktree, head ?? "");
    });
    reporter.note(`Fast-forwarded '${worktree.name}' to ${shortId(commit ?? "")}.`);
    return true;
  } catch (error) {
    const { code, message, hint } = toFailure(error);
    const remedy = code === "git-failed" ? "Commit or stash your changes, then run the command again." : hint;
    reporter.warn(`'${worktree.name}' has new commits, which could not be brought in: ${message}`, remedy);
    return false;
  }
}
