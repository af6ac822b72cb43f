// `gw update --stack`. A stack is a set of branches of which each was started from another, its parent. This rebases
// them parents first, so that each child lands on its parent's new commits.
//
// Each branch is rebased in a part of the transaction of its own. A failure rolls that branch back, skips its children
// and leaves the others updated. A dry run makes the same checks, and then tries each rebase without a worktree.

import { transactUpdate } from "../../hooks/after_update.ts";
import { stackOf } from "../../repository/base.ts";
import { findWorktree, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { describeHowMerged } from "../../status/describe.ts";
import { toFailure } from "../../sys/errors.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { finishOpenRebases, openConflict } from "./open_conflict.ts";
import { pushStack } from "./push_stack.ts";
import {
  applyRebase,
  checkWithoutRebasing,
  integrationFor,
  planRebase,
  predictResult,
  type Rebase,
  RebaseConflict,
} from "./rebase_member.ts";
import { fetchForStack, type Member, readMembers } from "./stack.ts";
import { requireUpdatable, type UpdateOptions, type UpdateResult } from "./update.ts";

export interface StackOptions extends UpdateOptions {
  /** Afterwards pushes the branches that are published. */
  push?: boolean;
  /**
   * Hears of a conflict in a worktree, and says whether to leave it open there. Otherwise the branch stays untouched.
   */
  onConflict?: (conflict: { name: string; onto: string; files: string[] }) => Promise<boolean>;
}

/** What a run has done so far, by branch. */
interface Progress {
  results: Map<string | null, UpdateResult>;
  /** In a dry run, a commit with the files that the branch would have, on which its children are tried. */
  predicted: Map<string | null, string>;
}

/**
 * Rebases each branch of the worktree's stack onto its base. Every branch ends up either untouched or complete, unless
 * the caller has a conflict left open. The next run then finishes that rebase first.
 */
export async function updateStack(
  repo: Repository,
  worktree: Worktree,
  options: StackOptions,
  onResult: (result: UpdateResult) => void,
): Promise<UpdateResult[]> {
  const branches = await stackOf(repo, worktree.branch ?? requireUpdatable(repo, worktree).branch);
  return await transactUpdate(repo, "update", async (transaction) => {
    if (!options.dryRun) await finishOpenRebases(transaction, branches);
    requireUpdatable(repo, findWorktree(repo, worktree.path));
    if (options.fetch !== false) await fetchForStack(repo, branches);
    const members = await readMembers(repo, branches);
    const progress: Progress = { results: new Map(), predicted: new Map() };
    for (const member of members) {
      repo.reporter.progress("Rebasing", progress.results.size, members.length);
      const result = await updateMember(transaction, member, progress, options);
      progress.results.set(member.branch, result);
      onResult(result);
    }
    repo.reporter.progress("Rebasing", 1, 1);
    const results = [...progress.results.values()];
    return options.push ? await pushStack(transaction, results, options) : results;
  }, options);
}

/** Skips, tries or rebases one branch. A failure is in the result. */
async function updateMember(
  transaction: Transaction,
  member: Member,
  { results, predicted }: Progress,
  options: StackOptions,
): Promise<UpdateResult> {
  const { repo } = transaction;
  const { branch, base: { name: base }, howMerged } = member;
  const worktree = repo.worktrees.find((one) => one.branch === branch);
  const parent = results.get(base);
  let result: UpdateResult = {
    name: worktree?.name ?? branch,
    path: worktree?.path ?? null,
    branch,
    from: base,
    strategy: "rebase",
    outcome: "skipped",
    incoming: [],
    conflicts: [],
  };
  if (howMerged) return { ...result, reason: describeHowMerged(howMerged) };
  if (parent?.outcome === "failed" || parent?.outcome === "skipped") {
    return { ...result, reason: `its base '${base}' was not updated` };
  }
  try {
    const rebase = await planRebase(repo, member, worktree, parent !== undefined);
    result = { ...result, from: rebase.onto.label, incoming: rebase.incoming };
    if (!options.dryRun) return { ...result, ...await rebaseOrAsk(transaction, rebase, options) };
    await transaction.allOrNothing((part) => checkWithoutRebasing(part, rebase, options));
    const { commit, conflicts } = await predictResult(repo, member, predicted.get(base) ?? rebase.onto.commit);
    predicted.set(branch, commit);
    // A dry run has not moved the parent, so the child only seems to be up to date.
    const wouldMove = rebase.isNeeded || parent?.outcome === "would-update";
    return { ...result, outcome: wouldMove ? "would-update" : "up-to-date", conflicts };
  } catch (error) {
    const conflicts = error instanceof RebaseConflict ? error.files : [];
    return { ...result, outcome: "failed", conflicts, error: toFailure(error) };
  }
}

/** The question about a conflict comes once the rebase has been taken back, so that no worktree is held meanwhile. */
async function rebaseOrAsk(
  transaction: Transaction,
  rebase: Rebase,
  options: StackOptions,
): Promise<Pick<UpdateResult, "outcome" | "conflicts" | "error">> {
  const { worktree, onto, replay } = rebase;
  try {
    const conflicts = await transaction.allOrNothing((part) => applyRebase(part, rebase, options));
    return { outcome: rebase.isNeeded ? "updated" : "up-to-date", conflicts };
  } catch (error) {
    if (!(error instanceof RebaseConflict) || !worktree) throw error;
    if (!await options.onConflict?.({ name: worktree.name, onto: onto.label, files: error.files })) throw error;
    const { result, conflicts } = await transaction.allOrNothing(async (part) =>
      integrate(part, await holdCheckout(part, worktree, replay), {
        ...integrationFor(rebase, options),
        onConflict: "stay",
      })
    );
    if (result) return { outcome: "updated", conflicts };
    return { outcome: "failed", conflicts, error: toFailure(openConflict(worktree, conflicts)) };
  }
}
