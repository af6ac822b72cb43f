import { shortId } from "../../git/refs.ts";
import { withLock } from "../../git/workspace_lock.ts";
import type { Operation } from "../../history/operation.ts";
import { runHooks } from "../../hooks/run.ts";
import { followWithSubmodules } from "../../integrate/follow.ts";
import { holdCheckout } from "../../integrate/hold.ts";
import { integrate } from "../../integrate/integrate.ts";
import { resetKeepingEdits } from "../../integrate/reset.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { findWorktree } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { toFailure } from "../../sys/errors.ts";
import { configure } from "./register.ts";
import { type AddPlan, type AddResult, resultOf } from "./types.ts";

/** Goes into a worktree that exists, and moves its branch if the plan says so. Null if another gw was still making it. */
export async function enter(
  operation: Operation,
  plan: AddPlan,
  onExisting?: (plan: AddPlan) => Promise<boolean>,
): Promise<AddResult | null> {
  const { repo } = operation;
  const worktree = findWorktree(repo, plan.path);
  if (isIncomplete(worktree)) return await operation.hold(worktree.path).then(() => null);
  const result = resultOf(plan, branchSetting(repo, plan.branch, "gwBase"));
  result.entered = await onExisting?.(plan) ?? true;
  if (!result.entered) return result;
  const { resetFrom, commit } = plan;
  if (resetFrom && commit) {
    await operation.attempt(async (operation) => {
      const checkout = await holdCheckout(operation, worktree, { branch: plan.branch, head: resetFrom });
      await resetKeepingEdits(operation, checkout, commit);
      await followWithSubmodules(operation, worktree, resetFrom);
    });
  }
  if (plan.fastForwardFrom && !await fastForward(operation, worktree, plan)) result.head = plan.fastForwardFrom;
  if (Object.keys(plan.config).length) await withLock(repo.workspace, () => configure(operation, plan));
  operation.keepChanges();
  await runHooks(repo, "hooks.enter.post", "post_enter", result);
  return result;
}

/** The worktree is worth entering without the new commits, so a failure is a warning. */
async function fastForward(
  outer: Operation,
  worktree: Worktree,
  { commit, fastForwardFrom: head }: AddPlan,
): Promise<boolean> {
  const { reporter } = outer.repo;
  try {
    await outer.attempt(async (operation) => {
      const checkout = await holdCheckout(operation, worktree, { branch: worktree.branch, head });
      await integrate(operation, checkout, { action: "fast-forward", commit: commit ?? "" });
      await followWithSubmodules(operation, worktree, head ?? "");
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
