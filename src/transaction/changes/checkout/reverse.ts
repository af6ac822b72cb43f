import { readCheckout } from "../../../git/read/checkout.ts";
import { readRef } from "../../../git/read/history.ts";
import { shortId } from "../../../git/read/refs.ts";
import { gitDirOf, isWorktreeTop } from "../../../git/storage/git_dir.ts";
import { operationUnderWay } from "../../../git/storage/operation.ts";
import { refreshWorktrees, type Repository } from "../../../repository/repository.ts";
import { isIncomplete } from "../../../repository/worktrees.ts";
import {
  applyChange,
  type CheckoutState,
  type Marks,
  stateOf,
  takeSnapshot,
  treesOf,
} from "../../../snapshots/snapshot.ts";
import { refuse } from "../../../sys/guard.ts";
import { allFinished } from "../../../sys/parallel.ts";
import { basename, isWithin } from "../../../sys/path.ts";
import {
  AS_BEFORE,
  asLeft,
  branchRefs,
  type Comparison,
  halfMade,
  type Kind,
  Obstacle,
  requireOwnWorktree,
  type Reversal,
  worktreeChanged,
} from "../change.ts";
import { movedSince } from "../later_work.ts";
import { holderOf, type RefChange } from "../ref.ts";
import { compareUnfinished, laterEdits, laterOperation, leaveUnfinished } from "./back_out.ts";
import type { CheckoutChange, HeldCheckout } from "./checkout.ts";
import { makeWay, routeOverEdits } from "./edits.ts";
import { requireSourceHeld, requireUnpushedResult } from "./progress.ts";
import { displaceKept, putKeptBack, resetCheckout } from "./write.ts";

export const checkoutKind: Kind<CheckoutChange> = {
  refs: ({ before, step }) => branchRefs(before.branch, step.branch),

  async compare(change, reversal) {
    const { transaction } = reversal;
    const { repo } = transaction;
    const { path, before, after } = change;
    await refreshWorktrees(repo, path);
    const worktree = repo.worktrees.find((one) => one.path === path);
    // A worktree that is still being made goes as a whole.
    if (worktree && isIncomplete(worktree)) return AS_BEFORE;
    const name = nameOf(repo, path);
    if (!isWorktreeTop(path)) {
      return after ? await compareBranchAlone(change, after, name, reversal) : compareGone(change, name, reversal);
    }
    requireOwnWorktree(repo, path);
    await transaction.hold(path);
    const checkout = { ...await readCheckout(path), name };
    if (!after) return await compareUnfinished(change, checkout, reversal);
    if (checkout.branch === after.branch || checkout.branch === before.branch) {
      return await compareFinished(change, after, checkout, reversal);
    }
    return await compareBranchAlone(change, after, name, reversal);
  },

  async abandon(change, reversal) {
    const { path } = change;
    if (!isWorktreeTop(path)) return;
    await leaveUnfinished(
      change,
      { ...await readCheckout(path), name: nameOf(reversal.transaction.repo, path) },
      reversal,
    );
  },

  /** Several moves of one checkout are told as one. */
  describe(change, { all, nameOf }) {
    const moves = all.filter((other): other is CheckoutChange =>
      other.kind === "checkout" && other.path === change.path
    );
    const [name, from, to] = [`'${nameOf(change.path)}'`, moves[0]?.after, moves.at(-1)?.before ?? change.before];
    const at = to.head ? shortId(to.head) : "no commit";
    if (from && from.branch !== to.branch) return `${name} switches to ${to.branch === null ? at : `'${to.branch}'`}`;
    if (from?.head !== to.head) return `${name} goes to ${at}`;
    return from.edits?.stash === to.edits?.stash ? null : `${name} gets its uncommitted changes as they were`;
  },
};

function nameOf({ worktrees }: Repository, path: string): string {
  return worktrees.find((one) => one.path === path)?.name ?? basename(path);
}

/**
 * The way back is the change's opposite, merged into what is there now. So uncommitted edits that were made since stay.
 */
async function compareFinished(
  change: CheckoutChange,
  after: CheckoutState,
  checkout: HeldCheckout,
  reversal: Reversal,
): Promise<Comparison> {
  const { transaction, claims } = reversal;
  const { name, path } = checkout;
  const { before } = change;
  const isAt = ({ branch, head }: CheckoutState): boolean => checkout.branch === branch && checkout.head === head;
  if (isAt(before) && !isAt(after)) return AS_BEFORE;
  const underWay = operationUnderWay(checkout.gitDir);
  if (underWay || checkout.conflicted.length) throw laterOperation(name, underWay ?? "in conflict");
  if (checkout.branch !== after.branch) throw worktreeChanged(name);
  if (checkout.head !== after.head) throw await movedSince(path, after.branch ?? name, after.head, checkout.head);
  const movesBranch = before.branch === after.branch && before.head !== after.head;
  if (before.branch !== after.branch) await requireFreeBranch(transaction.repo, path, before);
  if (movesBranch && after.head) await requireUnpushedResult(change, after.head, reversal);

  const [earlier, later] = await allFinished([treesOf(path, before), treesOf(path, after)]);
  const now = await takeSnapshot(checkout, { comparedWith: [earlier.files, later.files] });
  const trees = await treesOf(path, now);
  const merged = await applyChange(path, trees, later, earlier);
  if (merged.conflicts.length) refuse(laterEdits(checkout, merged.conflicts));
  return asLeft(async () => {
    if (movesBranch) await requireSourceHeld(change, reversal);
    const route = merged.conflicts.length ? await routeOverEdits(path, trees, later, earlier) : null;
    if (route) await makeWay(transaction, checkout, now, route);
    await resetCheckout(
      transaction,
      checkout,
      now,
      await stateOf(path, before, route ?? merged, joinMarks(before, now)),
    );
    await putKeptBack(claims, path, change.kept);
  });
}

function joinMarks(...states: CheckoutState[]): Marks {
  const all = (kind: keyof Marks): string[] => [...new Set(states.flatMap(({ edits }) => edits?.[kind] ?? []))];
  return { assumedUnchanged: all("assumedUnchanged"), intentToAdd: all("intentToAdd") };
}

/** @throws unless the checkout can go back to the branch that it has left. */
export async function requireFreeBranch(
  repo: Repository,
  path: string,
  { branch, head }: Pick<CheckoutState, "branch" | "head">,
): Promise<void> {
  if (branch === null) return;
  const tip = await readRef(path, `refs/heads/${branch}`);
  if (tip !== head) throw await movedSince(path, branch, head, tip);
  const holder = await holderOf(repo, path, branch);
  if (!holder) return;
  throw new Obstacle(
    "already-exists",
    `The branch '${branch}' is now checked out in ${holder}.`,
    "Switch that worktree to another.",
  );
}

/** The worktree has gone, or is on another branch by now, so the change comes down to that of its branch. */
async function compareBranchAlone(
  change: CheckoutChange,
  after: CheckoutState,
  name: string,
  reversal: Reversal,
): Promise<Comparison> {
  const { before, published } = change;
  const { repo } = reversal.transaction;
  const { root, worktrees } = repo;
  // A submodule's branches went with its folder.
  const isSubmodule = !worktrees.some(({ path }) => path === change.path) &&
    worktrees.some(({ path }) => isWithin(path, change.path));
  if (before.branch === null || before.branch !== after.branch || before.head === after.head || isSubmodule) {
    throw worktreeChanged(name);
  }

  const ref = `refs/heads/${before.branch}`;
  const inRoot = { ...change, path: root };
  // Once the branch has left the result, git may have collected it. The ref's own comparison tells what became of the
  // branch.
  if (after.head && await readRef(root, ref) === after.head) {
    await requireUnpushedResult(inRoot, after.head, reversal);
    // A rebase or a bisection holds its branch with a detached HEAD. The ref's comparison hands a held branch to its
    // worktree's, and so would come back here for ever.
    if (await holderOf(repo, root, before.branch) === change.path) {
      const underWay = operationUnderWay(gitDirOf(change.path) ?? change.path);
      throw underWay ? laterOperation(name, underWay) : worktreeChanged(name);
    }
  }
  const comparison = await reversal.compareAs<RefChange>({
    kind: "ref",
    path: root,
    ref,
    before: before.head,
    after: after.head,
    reason: "",
    published,
  });
  return comparison.answer === "as before"
    ? comparison
    : asLeft(() => requireSourceHeld(inRoot, reversal).then(comparison.reverse));
}

/**
 * The worktree of an unfinished step has gone, perhaps only to another place. The files that the step kept must not go
 * with the record.
 */
function compareGone({ path, kept = [] }: CheckoutChange, name: string, { transaction, claims }: Reversal): Comparison {
  if (!kept.some(({ holdsWork }) => holdsWork)) return AS_BEFORE;
  return halfMade(() => displaceKept(transaction, { name, path }, claims, kept));
}
