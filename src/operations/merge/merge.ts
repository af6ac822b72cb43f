// `gw merge`: landing a worktree's branch on its target, locally, and only once it has passed its check. A merge first
// waits for its turn (turn.ts). plan.ts then decides the target and whether to rebase, and prepare.ts makes the commit
// that the target should end at, without touching the target. check.ts runs `merge.pre` on that commit's tree. Only
// then does land.ts fast-forward the target and remove the worktree. All of it is one transaction, so a failure leaves
// both branches as they were. run_queue.ts lands the branches of a queue (queue.ts) in one transaction, and batch.ts
// checks them together.

import { transactUpdate } from "../../hooks/after_update.ts";
import type { Repository } from "../../repository/repository.ts";
import { existingSpelling } from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findBase } from "../../status/base.ts";
import { requireUpdatable } from "../update/update.ts";
import { landBranch, type Landed, type MergeResult, noteIfBehind, runPostHooks } from "./land.ts";
import type { MergeOptions } from "./plan.ts";
import { takeMergeTurn } from "./turn.ts";

/**
 * Lands a worktree's branch on its target, and then removes both unless told to keep them.
 * @throws if the check or a step fails; the target and the branch are then untouched.
 */
export async function mergeBranch(
  repo: Repository,
  worktree: Worktree,
  options: MergeOptions = {},
): Promise<MergeResult> {
  const landed = await landInTurn(repo, worktree, options);
  await noteIfBehind(repo, landed.result.target);
  await runPostHooks(repo, landed);
  return landed.result;
}

async function landInTurn(repo: Repository, worktree: Worktree, options: MergeOptions): Promise<Landed> {
  const branch = worktree.branch ?? requireUpdatable(repo, worktree).branch;
  const targetOf = async () => existingSpelling(repo, options.target ?? (await findBase(repo, branch)).base.name);
  using _ = await takeMergeTurn(repo, `the merge of '${worktree.name}'`, async () => [branch, await targetOf()]);
  return await transactUpdate(repo, "merge", (transaction) => landBranch(transaction, worktree, options));
}
