// Makes the commit that a target is to be advanced to, without touching the target.

import { readCheckout } from "../../git/read/checkout.ts";
import { tryMerge } from "../../git/read/commits.ts";
import { commitMessage } from "../../git/read/history.ts";
import { shortId } from "../../git/read/refs.ts";
import { diffTrees, unquotePath } from "../../git/read/trees.ts";
import { findWorktree, readyWorktreeOf, refresh, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { GwError } from "../../sys/errors.ts";
import { refuse } from "../../sys/guard.ts";
import { withProgress } from "../../sys/reporter.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { changedMeanwhile, type HeldCheckout, holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { commitEverything, writeCommit } from "../../transaction/changes/checkout/commit.ts";
import { requireSafe } from "../../transaction/changes/checkout/guards.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { type MergeOptions, type MergePlan, planMerge, type QueuePlace } from "./plan.ts";

export interface Prepared {
  plan: MergePlan;
  /** What the target is to be advanced to. */
  commit: string;
  /** Where the branch is by now. */
  tip: string;
}

/** Does what `--commit` asks for, unless the merge would be refused anyway. Gives the files that it has committed. */
export async function commitFirst(
  transaction: Transaction,
  worktree: Worktree,
  options: MergeOptions,
  place: QueuePlace,
): Promise<string[]> {
  const { commit: message } = options;
  if (message === undefined) return [];
  return await transaction.allOrNothing(async (part) => {
    const { uncommitted } = await holdAndPlan(part, worktree, options, place);
    if (uncommitted.length) await commitEverything(part, worktree, message);
    return uncommitted;
  });
}

/**
 * Plans the landing of a worktree's branch, and rebases if need be.
 * @throws on a conflict.
 */
export async function prepareLanding(
  transaction: Transaction,
  worktree: Worktree,
  options: MergeOptions,
  place: QueuePlace,
): Promise<Prepared> {
  const { repo } = transaction;
  const plan = await holdAndPlan(transaction, worktree, { ...options, commit: undefined }, place);
  if (!plan.commits.length) return { plan, commit: plan.onto, tip: plan.head };
  return await withProgress(repo.reporter, "Merging", async () => {
    const checkout = await holdCheckout(transaction, worktree, plan);
    const tip = await rebase(transaction, checkout, plan);
    return { plan, tip, commit: await makeLandingCommit(repo, checkout, plan, tip, options.message) };
  }).catch((error) => Promise.reject(withUntouched(error, plan)));
}

/** Plans again after any wait for the target's worktree, since the gw that held it may have moved the target. */
async function holdAndPlan(
  transaction: Transaction,
  worktree: Worktree,
  options: MergeOptions,
  place: QueuePlace,
): Promise<MergePlan> {
  const { repo } = transaction;
  await transaction.allowSeveralHolds();
  await transaction.hold(worktree.path);
  for (;;) {
    await refresh(repo);
    const now = findWorktree(repo, worktree.path);
    // Only the branch that was asked for may land.
    if (now.branch !== worktree.branch) throw changedMeanwhile(worktree.name);
    const plan = await planMerge(repo, now, options, place);
    const holder = readyWorktreeOf(repo.worktrees, plan.target);
    if (!holder || !await transaction.hold(holder.path)) return plan;
  }
}

/** Gives the commit that the branch is at afterwards. */
async function rebase(transaction: Transaction, checkout: HeldCheckout, plan: MergePlan): Promise<string> {
  const { head, before, onto, method, rebases, after } = plan;
  if (!rebases) return head;
  // In a batch no branch holds `onto`. With that `source`, a recovery does not take it for work that must be kept.
  const step = { action: "rebase" as const, commit: onto, after, source: before };
  const { conflicts, result } = await integrate(transaction, checkout, step);
  // A merge commit can do without the rebase, and needs only the end results to fit.
  if (!conflicts.length || (method !== "rebase" && !after)) return result ?? head;
  const fits = !after && !(await tryMerge(checkout.path, onto, head)).conflicts.length;
  const otherwise = " Only its earlier commits conflict, so `--no-ff` or `--squash` lands it as it is.";
  throw conflictWithTarget(plan, conflicts, fits ? otherwise : "");
}

/** The commit that lands the work up to `tip` by the plan's method. */
export async function makeLandingCommit(
  { gitConfig }: Repository,
  checkout: Pick<HeldCheckout, "path" | "gitDir">,
  plan: MergePlan,
  tip: string,
  message: string | undefined,
): Promise<string> {
  const { branch, head, target, onto, method, commits } = plan;
  if (method === "rebase" || tip === onto) return tip;
  const { tree, conflicts } = await tryMerge(checkout.path, onto, tip);
  if (conflicts.length) throw conflictWithTarget(plan, conflicts);
  const commit = (parents: string[], text: string): Promise<string> =>
    writeCommit(checkout, { tree, parents, message: message ?? text, sign: gitConfig.isTrue("commit.gpgSign") });
  if (method === "merge-commit") return await commit([onto, tip], `Merge branch '${branch}' into ${target}`);
  const subjects = commits.map(({ subject }) => `* ${subject}`).reverse().join("\n");
  const text = commits.length > 1
    ? `Squash branch '${branch}'\n\n${subjects}`
    : await commitMessage(checkout.path, head);
  return await commit([onto], text.trimEnd());
}

/**
 * Looks ahead, so that no check is spent on a commit that cannot land.
 * @throws if a file or an edit in the target's worktree is in its way.
 */
export async function requireRoomInTarget({ worktrees }: Repository, { plan, commit }: Prepared): Promise<void> {
  const holder = readyWorktreeOf(worktrees, plan.target);
  if (!holder) return;
  const checkout = { ...await readCheckout(holder.path), name: holder.name };
  if (checkout.head !== plan.before) return;
  await requireSafe(checkout, await takeSnapshot(checkout), { action: "fast-forward", commit });
  const written = checkout.changed.length ? [...(await diffTrees(holder.path, plan.before, commit)).keys()] : [];
  const edited = written.map(unquotePath).filter((file) => checkout.changed.includes(file));
  if (!edited.length) return;
  const message = `Uncommitted changes in '${holder.name}' are in the way: ${listSome(edited)}.`;
  refuse(
    new GwError("unsaved-work", message, `Commit them, or set them aside with ${cmd`git -C ${holder.path} stash`}.`),
  );
}

function conflictWithTarget(plan: MergePlan, files: string[], otherwise = ""): GwError {
  const { branch, target, after, rebases } = plan;
  const update = after
    ? cmd`git rebase --onto ${target} ${shortId(after)}`
    : cmd`gw update ${rebases ? "--rebase" : "--merge"} --from ${`refs/heads/${target}`}`;
  return new GwError(
    "conflict",
    `'${branch}' conflicts with '${target}' in ${listSome(files)}.`,
    `Resolve that with ${update}, then run \`gw merge\` again.${otherwise}`,
  );
}

/** Adds to a failure that the roll-back leaves both branches as they were. */
export function withUntouched(error: unknown, { branch, target }: MergePlan): unknown {
  if (!(error instanceof GwError) || error.code === "interrupted") return error;
  const message = `${error.message}\n'${target}' and '${branch}' are untouched.`;
  return new GwError(error.code, message, error.hint, { cause: error });
}
