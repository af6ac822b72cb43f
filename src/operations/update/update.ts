// Bringing other commits into a branch, by merge, rebase or fast-forward. This file does it for one worktree: source.ts
// says what is brought in, and `integrate` moves the checkout. all.ts repeats that for every worktree, and pull.ts
// takes the branch's own upstream as the source. restack.ts goes through a stack of branches, whose shape stack.ts
// works out, and push_stack.ts publishes it. rewriting.ts has the checks that come before a rebase, and fetch_all.ts is
// `gw fetch`.

import { describeCommits } from "../../git/read/commits.ts";
import { isAncestor, mergeBase } from "../../git/read/refs.ts";
import { isShallow } from "../../git/storage/git_dir.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { transactUpdate } from "../../hooks/after_update.ts";
import { branchKeys } from "../../repository/branch_config.ts";
import { requireReady } from "../../repository/match.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { predictConflicts } from "../../snapshots/predict.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { findBase } from "../../status/base.ts";
import { type Failure, GwError, toFailure } from "../../sys/errors.ts";
import { refuse } from "../../sys/guard.ts";
import { allFinished } from "../../sys/parallel.ts";
import { withProgress } from "../../sys/reporter.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { type HeldCheckout, holdCheckout, requireIdle } from "../../transaction/changes/checkout/checkout.ts";
import { requireSafe } from "../../transaction/changes/checkout/guards.ts";
import { conflictError, integrate, type Integration } from "../../transaction/changes/checkout/integrate.ts";
import { changeConfig } from "../../transaction/changes/config.ts";
import { recover } from "../../transaction/recovery.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { longLivedRebase, noteForcedPush } from "./rewriting.ts";
import { fetchNamed, isOtherLine, type Source, Trunks } from "./source.ts";

export type Strategy = "merge" | "rebase";

export interface UpdateOptions {
  /** A branch, tag or commit to bring in instead of the branch's trunk. */
  from?: string;
  /** By default, as `updateStrategy` says. */
  strategy?: Strategy;
  /** Stashes uncommitted changes and puts them back. */
  force?: boolean;
  /** False stays off the network. */
  fetch?: boolean;
  dryRun?: boolean;
  /**
   * Gets a warning before a trunk is merged into another long-lived branch, and may throw. By default it is reported.
   */
  onCrossing?: (warning: string) => Promise<void>;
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
  /** Only where a stack was to be pushed. */
  pushed?: boolean;
}

/**
 * Fetches the branch's trunk, or `from`, and merges it into the worktree's branch or rebases onto it.
 * @throws on a detached HEAD or uncommitted changes, and on a conflict, which is left for the user to resolve.
 */
export async function updateWorktree(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  // A rebase that is under way may be one that a killed gw has left.
  if (!options.dryRun) await recover(repo);
  const { branch, head } = requireUpdatable(repo, worktree);
  const { from, fetch = true, strategy = repo.settings.updateStrategy } = options;
  if (from !== undefined) {
    return await updateOne(repo, "update", worktree, await fetchNamed(repo, from, fetch), options);
  }
  const trunks = await Trunks.fetch(repo, [branch], fetch);
  const source = await trunks.sourceFor(branch, await findBase(repo, branch), strategy === "rebase");
  if (isOtherLine(repo, branch) && !await isAncestor(repo.root, source.commit, head)) {
    if (strategy === "rebase") throw longLivedRebase(branch, source.label);
    const warning = `'${branch}' is long-lived, and this merges all of ${source.label} into it.`;
    const hint = "`gw pull` takes in only what was pushed to it. With `--from`, gw does not warn.";
    await (options.onCrossing ? options.onCrossing(warning) : repo.reporter.warn(warning, hint));
  }
  return await updateOne(repo, "update", worktree, source, options);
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
    transactUpdate(repo, command, (transaction) => bringIn(transaction, worktree, source, options, "stay"), options);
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
    keepMerges: source.keepMerges,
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
  if (action === "rebase" && branch !== null && source.lastInherited) {
    const values = branchKeys(branch, { gwBaseCommit: source.lastInherited });
    await withLock(repo.workspace, () => changeConfig(transaction, repo.root, values));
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
  if (action === "rebase" && source.lastInherited) {
    repo.reporter.note(`'${name}' now has copies of its parent's commits. \`gw update --stack\` moves both together.`);
  }
  return { ...result, outcome: "updated" };
}
