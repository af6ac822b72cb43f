// Bringing other commits into a branch, by merge, rebase or fast-forward. This file does it for one worktree: it
// fetches the source, chooses the method, and lets `integrate` move the checkout. all.ts repeats that for every
// worktree, and pull.ts takes the branch's own upstream as the source. restack.ts rebases a stack of branches, whose
// shape stack.ts works out. rewriting.ts has the checks that come before a rebase, and fetch_all.ts is `gw fetch`.

import { describeCommits } from "../../git/read/commits.ts";
import { mergeBase } from "../../git/read/refs.ts";
import { isShallow } from "../../git/storage/git_dir.ts";
import { fetchBranches, fetchWithDefault, handleUnreachable } from "../../repository/fetch.ts";
import { requireReady } from "../../repository/match.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import {
  classifyStart,
  defaultStart,
  noDefaultBranch,
  resolveStart,
  type StartPoint,
} from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { predictConflicts } from "../../snapshots/predict.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { type Failure, GwError, toFailure } from "../../sys/errors.ts";
import { refuse } from "../../sys/guard.ts";
import { allFinished } from "../../sys/parallel.ts";
import { withProgress } from "../../sys/reporter.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { type HeldCheckout, holdCheckout, requireIdle } from "../../transaction/changes/checkout/checkout.ts";
import { requireSafe } from "../../transaction/changes/checkout/guards.ts";
import { conflictError, integrate, type Integration } from "../../transaction/changes/checkout/integrate.ts";
import { recover } from "../../transaction/recovery.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { transact } from "../../transaction/transaction.ts";
import { noteForcedPush } from "./rewriting.ts";

export type Strategy = "merge" | "rebase";

export interface UpdateOptions {
  /** A branch, tag or commit to bring in instead of the default branch. */
  from?: string;
  /** By default, as `updateStrategy` says. */
  strategy?: Strategy;
  /** Stashes uncommitted changes and puts them back. */
  force?: boolean;
  /** False stays off the network. */
  fetch?: boolean;
  dryRun?: boolean;
}

/** What happened, or would happen, to one branch. */
export interface UpdateResult {
  name: string;
  /** Null for a branch of a stack that has no worktree. */
  path: string | null;
  branch: string | null;
  from: string;
  strategy: Strategy;
  outcome: "updated" | "would-update" | "up-to-date" | "skipped" | "failed";
  incoming: { id: string; subject: string }[];
  /** The files that conflict, or would. */
  conflicts: string[];
  /** Why it was skipped. */
  reason?: string;
  error?: Failure;
}

/**
 * Fetches the default branch, or `from`, and merges it into the worktree's branch or rebases onto it.
 * @throws on a detached HEAD or uncommitted changes, and on a conflict, which is left for the user to resolve.
 */
export async function updateWorktree(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  // A rebase that is under way may be one that a killed gw has left.
  if (!options.dryRun) await recover(repo);
  requireUpdatable(repo, worktree);
  return await updateOne(repo, "update", worktree, await fetchSource(repo, options), options);
}

/** Brings `source` into one worktree, as an operation. A conflict is left for the user, and is then thrown. */
export async function updateOne(
  repo: Repository,
  command: string,
  worktree: Worktree,
  source: Source,
  options: UpdateOptions,
): Promise<UpdateResult> {
  const update = () =>
    transact(repo, command, (transaction) => bringIn(transaction, worktree, source, options, "stay"), options);
  const result = await withProgress(repo.reporter, "Updating", update);
  if (result.error) throw new GwError(result.error.code, result.error.message, result.error.hint);
  return result;
}

/** @throws unless the worktree is on a branch with commits, with nothing under way. */
export function requireUpdatable(repo: Repository, worktree: Worktree): { branch: string; head: string } {
  const { name, path, branch } = requireReady(worktree);
  requireIdle(path, `'${name}'`);
  if (branch === null) {
    throw new GwError(
      "wrong-state",
      `'${name}' has a detached HEAD.`,
      "Put it on a branch first: `git switch -c <name>`.",
    );
  }
  if (branch === "gw_root") {
    throw new GwError("protected", "gw_root only holds the other worktrees.", "Go to one of them with `gw cd <name>`.");
  }
  const head = branchTip(repo, branch);
  if (head) return { branch, head };
  throw new GwError(
    "wrong-state",
    `The branch '${branch}' has no commits yet.`,
    "Make a commit first, or run `git pull`.",
  );
}

export function requireNoChanges({ name, changed }: HeldCheckout): void {
  if (!changed.length) return;
  const message = `'${name}' has uncommitted changes: ${listSome(changed)}.`;
  refuse(
    new GwError(
      "unsaved-work",
      message,
      "Commit them, or add `--force` to stash them and put them back afterwards.",
    ),
  );
}

/** Offline, the default branch falls back to the local copy with a warning; a branch named in `from` must be fresh. */
export async function fetchSource(repo: Repository, { from, fetch = true }: UpdateOptions): Promise<StartPoint> {
  if (from === undefined) {
    const failure = fetch ? await fetchWithDefault(repo, []) : null;
    if (failure) handleUnreachable(repo, repo.remote ?? "", failure, false);
    const start = await defaultStart(repo, fetch && !failure);
    if (!start) throw noDefaultBranch(repo);
    return start;
  }
  const named = await classifyStart(repo, from);
  const remote = fetch && named.kind === "branch" ? named.remote ?? repo.remote : null;
  const failure = remote && named.kind === "branch" && await fetchBranches(repo, [named.branch], { remote });
  if (remote && failure) handleUnreachable(repo, remote, failure, true);
  return await resolveStart(repo, named, remote !== null);
}

/**
 * What is brought in. With `after`, a rebase replays only the commits past that one, which was worked out for `head`.
 */
export interface Source extends StartPoint {
  after?: string;
  head?: string;
}

/** A conflict that is left for the user is the result's `error`. Any other failure is thrown. */
export async function bringIn(
  transaction: Transaction,
  worktree: Worktree,
  source: Source,
  options: UpdateOptions,
  onConflict: "stay" | "abort",
): Promise<UpdateResult> {
  const { repo } = transaction;
  const { name, path, branch } = worktree;
  const { commit, label, after } = source;
  const { force: stash, dryRun, strategy = repo.settings.updateStrategy } = options;
  const compareWith = (head: string) =>
    allFinished([describeCommits(path, commit, `^${head}`), mergeBase(path, head, commit)]);
  // The branch has seldom moved since it was read, so its commits are compared while git looks at the files.
  const seen = branchTip(repo, branch) ?? "HEAD";
  const [checkout, compared] = await allFinished([
    holdCheckout(transaction, worktree, { branch, head: source.head }),
    compareWith(seen),
  ]);
  if (!stash && !dryRun) requireNoChanges(checkout);
  const head = checkout.head ?? "HEAD";
  const [incoming, base] = head === seen ? compared : await compareWith(head);
  const result: UpdateResult = {
    name,
    path,
    branch,
    from: label,
    strategy,
    outcome: "up-to-date",
    incoming,
    conflicts: [],
  };
  if (!incoming.length) return result;
  if (after === undefined && !base) {
    const reason = `it has no history in common with ${label}`;
    if (onConflict === "abort") return { ...result, outcome: "skipped", reason };
    const hint = isShallow(repo.workspace.gitDir)
      ? "This clone is shallow. Run `git fetch --unshallow`, then run the command again."
      : "Name another branch with `--from`.";
    throw new GwError("diverged", `Cannot update '${name}': ${reason}.`, hint);
  }
  const action = base === head ? "fast-forward" : strategy;
  const message = `Merge ${label} into ${branch}`;
  const integration: Integration = {
    action,
    commit,
    message,
    after: action === "rebase" ? after : undefined,
    stash,
    onConflict,
  };
  const skipped = (conflicts: string[]): UpdateResult => ({
    ...result,
    outcome: "skipped",
    conflicts,
    reason: `it would conflict in ${listSome(conflicts, 3)}`,
  });
  if (dryRun || onConflict === "abort") {
    const state = await takeSnapshot(checkout);
    if (dryRun) await requireSafe(checkout, state, integration);
    const conflicts = await predictConflicts(path, state, integration);
    if (conflicts.length && onConflict === "abort") return skipped(conflicts);
    if (dryRun) return { ...result, outcome: "would-update", conflicts };
  }
  const done = await integrate(transaction, checkout, integration);
  const { conflicts } = done;
  if (conflicts.length && !done.result && onConflict === "abort") return skipped(conflicts);
  if (conflicts.length) {
    return {
      ...result,
      outcome: "failed",
      conflicts,
      error: toFailure(conflictError(worktree, integration, label, done)),
    };
  }
  await followWithSubmodules(transaction, worktree, head);
  if (action === "rebase") await noteForcedPush(repo, branch, head);
  return { ...result, outcome: "updated" };
}
