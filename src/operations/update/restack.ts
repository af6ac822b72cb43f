// `gw update --stack`. A stack is a set of branches of which each was started from another, its parent. This rebases
// them parents first, so that each child lands on its parent's new commits.
//
// Each branch is rebased in a part of the transaction of its own. A failure rolls that branch back, skips its children
// and leaves the others updated. A dry run makes the same checks, and then tries each rebase without a worktree.

import { describeCommits, writeInternalCommit } from "../../git/read/commits.ts";
import { isAncestor, shortId } from "../../git/read/refs.ts";
import { statePath } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { copiesOf, lastTipOf, stackOf } from "../../repository/base.ts";
import { chooseCopy } from "../../repository/base_copy.ts";
import { branchKeys } from "../../repository/branch_config.ts";
import { branchTip, findWorktree, refresh, type Repository } from "../../repository/repository.ts";
import { noDefaultBranch, type StartPoint } from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { predictRebase } from "../../snapshots/predict.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { describeHowMerged } from "../../status/describe.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { randomId } from "../../sys/random_id.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { registerWorktree } from "../../transaction/changes/add/add.ts";
import { checkOutFiles } from "../../transaction/changes/add/populate.ts";
import { lockRepository, type Transaction } from "../../transaction/changes/change.ts";
import { type HeldCheckout, holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { requireSafe } from "../../transaction/changes/checkout/guards.ts";
import { integrate, type Integrated, type Integration } from "../../transaction/changes/checkout/integrate.ts";
import { changeConfig } from "../../transaction/changes/config.ts";
import { moveFreeBranch } from "../../transaction/changes/ref.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { transact } from "../../transaction/transaction.ts";
import { finishOpenRebases, openConflict } from "./open_conflict.ts";
import { pushStack } from "./push_stack.ts";
import {
  longLivedRebase,
  noteForcedPush,
  type Replay,
  requireOwnCommits,
  trunkCommits,
  warnOfLeftOut,
} from "./rewriting.ts";
import { copiesFor, isOtherLine } from "./source.ts";
import { fetchForStack, type Member, readMembers } from "./stack.ts";
import { requireNoChanges, requireUpdatable, type UpdateOptions, type UpdateResult } from "./update.ts";

export interface StackOptions extends UpdateOptions {
  /** Afterwards pushes the branches that are published. */
  push?: boolean;
  /** Hears of a conflict in a worktree, and says whether to leave it open there. Otherwise the branch stays untouched. */
  onConflict?: (conflict: { name: string; onto: string; files: string[] }) => Promise<boolean>;
}

/** What is to happen to one member, once its parent has been dealt with. */
interface Rebase {
  member: Member;
  /** The worktree that has the branch checked out, if any. */
  worktree: Worktree | undefined;
  onto: StartPoint;
  replay: Replay;
  /** The commits of `onto` that the branch lacks. */
  incoming: UpdateResult["incoming"];
  /** False if the branch is on `onto` already. */
  isNeeded: boolean;
}

/** What a run has done so far, by branch. */
interface Progress {
  results: Map<string | null, UpdateResult>;
  /** In a dry run, a commit with the files that the branch would have, on which its children are tried. */
  predicted: Map<string | null, string>;
}

/** A rebase that met conflicts and was given up. */
class RebaseConflict extends GwError {
  constructor({ member: { branch }, onto: { label }, replay: { after } }: Rebase, readonly files: string[]) {
    const rebase = after ? cmd`git rebase --onto ${label} ${shortId(after)}` : cmd`git rebase ${label}`;
    super(
      "conflict",
      `'${branch}' conflicts with ${label} in ${listSome(files)}, and is left untouched.`,
      `Go there with ${cmd`gw add ${branch}`}, run ${rebase} and resolve it; then run \`gw update --stack\` again.`,
    );
  }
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
  return await transact(repo, "update", async (transaction) => {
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

/** A base in the stack is taken as it is here. Of any other base, the remote's copy may be the newer one. */
async function planRebase(
  repo: Repository,
  member: Member,
  worktree: Worktree | undefined,
  isBaseInStack: boolean,
): Promise<Rebase> {
  const { branch, base } = member;
  const baseTip = isBaseInStack && branchTip(repo, base.name);
  const onto = baseTip
    ? { commit: baseTip, label: base.name, branch: base.name }
    : await chooseCopy(repo, copiesFor(branch, base));
  if (!onto) throw noDefaultBranch(repo);
  const head = branchTip(repo, branch) ?? "";
  const after = await lastCommitToDrop(repo, member, onto.commit);
  const incoming = await describeCommits(repo.root, onto.commit, `^${head}`);
  const replay = { branch, head, onto: onto.commit, after };
  return { member, worktree, onto, replay, incoming, isNeeded: incoming.length > 0 || after !== undefined };
}

/**
 * The last of the parent's old commits in the branch. Undefined if none must be dropped: `onto` still has them, or only
 * this branch does.
 */
async function lastCommitToDrop(
  { root }: Repository,
  { inherited }: Member,
  onto: string,
): Promise<string | undefined> {
  if (!inherited || inherited.isAbandoned) return undefined;
  return await isAncestor(root, inherited.last, onto) ? undefined : inherited.last;
}

/**
 * Holds the branch's worktree if a rebase is needed and there is one, and warns of commits that would be dropped.
 * @throws if the branch is long-lived, its worktree is busy or dirty, or the rebase would copy published commits.
 */
async function holdAndCheck(
  transaction: Transaction,
  { member: { branch, below, base, trunk, parentAfter }, worktree, onto, replay, isNeeded }: Rebase,
  { force }: UpdateOptions,
): Promise<HeldCheckout | null> {
  const { repo } = transaction;
  if (isNeeded && isOtherLine(repo, branch)) throw longLivedRebase(branch, onto.label);
  let checkout: HeldCheckout | null = null;
  if (isNeeded && worktree) {
    requireUpdatable(repo, worktree);
    checkout = await holdCheckout(transaction, worktree, { branch, head: replay.head });
    if (!force) requireNoChanges(checkout);
  }
  const mergeInstead = `Merge instead: ${cmd`gw update --merge --from ${onto.label}`}.`;
  if (isNeeded) await requireOwnCommits(repo.root, replay, trunkCommits(repo, trunk, false), mergeInstead);
  const parent = lastTipOf(below[0]);
  if (parent) {
    await warnOfLeftOut(
      repo.reporter,
      repo.root,
      { ...replay, parent, parentAfter, trunk: copiesOf(trunk) },
      `'${base.name}'`,
    );
  }
  return checkout;
}

function integrationFor({ replay }: Rebase, { force }: UpdateOptions): Integration {
  return { action: "rebase", commit: replay.onto, after: replay.after, stash: force };
}

/**
 * Rebases the branch if that is needed, and stores its base. Gives the files in which stashed changes conflict with the
 * result.
 * @throws if the commits themselves conflict.
 */
async function applyRebase(transaction: Transaction, rebase: Rebase, options: UpdateOptions): Promise<string[]> {
  const { repo } = transaction;
  const { worktree, replay: { branch, head } } = rebase;
  const checkout = await holdAndCheck(transaction, rebase, options);
  let stashConflicts: string[] = [];
  if (rebase.isNeeded) {
    const integration = integrationFor(rebase, options);
    const { result, conflicts } = await (checkout
      ? integrate(transaction, checkout, integration)
      : rebaseWithoutWorktree(transaction, branch, head, integration));
    if (!result) {
      throw new RebaseConflict(rebase, conflicts);
    }
    stashConflicts = conflicts;
    if (conflicts.length) {
      const name = worktree?.name ?? branch;
      repo.reporter.warn(`Your uncommitted changes in '${name}' conflict, and are also kept in the stash.`);
    }
    if (worktree) {
      await followWithSubmodules(transaction, worktree, head);
    }
    await noteForcedPush(repo, branch, head);
  }
  await storeBase(transaction, rebase);
  // The children look up this branch's new commit.
  await refresh(repo);
  return stashConflicts;
}

/** Git rebases only in a worktree, so this makes a temporary, detached one. The branch moves only if all went well. */
async function rebaseWithoutWorktree(
  transaction: Transaction,
  branch: string,
  head: string,
  integration: Integration,
): Promise<Integrated> {
  const { repo } = transaction;
  const path = statePath(repo.workspace, "scratch", `gw-rebase-${randomId()}`);
  const done = await transaction.temporarily(async (part) => {
    const place = { name: branch, path, branch: null, commit: head, force: false };
    using locked = await lockRepository(part);
    const worktree = await registerWorktree(locked, place);
    locked.release();
    await checkOutFiles(repo, worktree);
    return await integrate(part, await holdCheckout(part, place), integration);
  });
  if (!done.result) return done;
  const reason = `rebase (finish): refs/heads/${branch} onto ${integration.commit}`;
  await moveFreeBranch(transaction, { branch, before: head, after: done.result, source: integration.commit, reason });
  return done;
}

/** Notes the base and its commit in git's config, so that the next run knows where the branch's own commits begin. */
async function storeBase(transaction: Transaction, { member, onto }: Rebase): Promise<void> {
  const { repo } = transaction;
  const { branch, base: { name, remote }, inherited } = member;
  if (name === branch || isOtherLine(repo, branch)) return;
  const moved = { gwBase: name, gwBaseCommit: onto.commit, gwBaseRemote: remote === repo.remote ? undefined : remote };
  // The commits that a parent gave up stay in the branch, and must not come to pass for its own.
  const values = branchKeys(branch, inherited?.isAbandoned ? { gwBaseCommit: inherited.last } : moved);
  await withLock(repo.workspace, () => changeConfig(transaction, repo.root, values));
}

/** For a dry run. @throws whatever would refuse the real rebase. */
async function checkWithoutRebasing(transaction: Transaction, rebase: Rebase, options: UpdateOptions): Promise<void> {
  const checkout = await holdAndCheck(transaction, rebase, options);
  if (checkout) await requireSafe(checkout, await takeSnapshot(checkout), integrationFor(rebase, options));
}

/** For a dry run: the conflicts of rebasing a member onto `onto`, and a commit that stands in for the result. */
async function predictResult(
  repo: Repository,
  member: Member,
  onto: string,
): Promise<{ commit: string; conflicts: string[] }> {
  const head = branchTip(repo, member.branch) ?? "";
  const after = await lastCommitToDrop(repo, member, onto);
  const { tree, conflicts } = await predictRebase(repo.root, head, onto, after ?? onto);
  if (conflicts.length) return { commit: head, conflicts };
  return { commit: await writeInternalCommit(repo.root, tree, [onto], "gw: rehearsal"), conflicts };
}
