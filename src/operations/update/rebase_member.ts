// Rebases one branch of a stack onto its base, with or without a worktree, or only tries that.

import { describeCommits, writeInternalCommit } from "../../git/read/commits.ts";
import { isAncestor, shortId } from "../../git/read/refs.ts";
import { statePath } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { copiesOf, lastTipOf } from "../../repository/base.ts";
import { chooseCopy } from "../../repository/base_copy.ts";
import { branchKeys } from "../../repository/branch_config.ts";
import { branchTip, refresh, type Repository } from "../../repository/repository.ts";
import { noDefaultBranch, type StartPoint } from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { predictRebase } from "../../snapshots/predict.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { GwError } from "../../sys/errors.ts";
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
import {
  longLivedRebase,
  noteForcedPush,
  type Replay,
  requireOwnCommits,
  trunkCommits,
  warnOfLeftOut,
} from "./rewriting.ts";
import { copiesFor, isOtherLine } from "./source.ts";
import type { Member } from "./stack.ts";
import { requireNoChanges, requireUpdatable, type UpdateOptions, type UpdateResult } from "./update.ts";

/** What is to happen to one member, once its parent has been dealt with. */
export interface Rebase {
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

/** A rebase that met conflicts and was given up. */
export class RebaseConflict extends GwError {
  constructor({ member: { branch }, onto: { label }, replay: { after } }: Rebase, readonly files: string[]) {
    const rebase = after ? cmd`git rebase --onto ${label} ${shortId(after)}` : cmd`git rebase ${label}`;
    super(
      "conflict",
      `'${branch}' conflicts with ${label} in ${listSome(files)}, and is left untouched.`,
      `Go there with ${cmd`gw add ${branch}`}, run ${rebase} and resolve it; then run \`gw update --stack\` again.`,
    );
  }
}

/** A base in the stack is taken as it is here. Of any other base, the remote's copy may be the newer one. */
export async function planRebase(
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

export function integrationFor({ replay }: Rebase, { force }: UpdateOptions): Integration {
  return { action: "rebase", commit: replay.onto, after: replay.after, stash: force };
}

/**
 * Rebases the branch if that is needed, and stores its base. Gives the files in which stashed changes conflict with the
 * result.
 * @throws if the commits themselves conflict.
 */
export async function applyRebase(transaction: Transaction, rebase: Rebase, options: UpdateOptions): Promise<string[]> {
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
export async function checkWithoutRebasing(
  transaction: Transaction,
  rebase: Rebase,
  options: UpdateOptions,
): Promise<void> {
  const checkout = await holdAndCheck(transaction, rebase, options);
  if (checkout) await requireSafe(checkout, await takeSnapshot(checkout), integrationFor(rebase, options));
}

/** For a dry run: the conflicts of rebasing a member onto `onto`, and a commit that stands in for the result. */
export async function predictResult(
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
