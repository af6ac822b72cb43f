import { isWorktreeTop } from "../../../git/storage/git_dir.ts";
import { operationUnderWay } from "../../../git/storage/operation.ts";
import { currentBranch, resolveCommit, shortRef } from "../../../git/read/refs.ts";
import { git } from "../../../git/run.ts";
import type { ChangeOf, CheckoutState } from "../kinds.ts";
import { worktreeChanged } from "../move.ts";
import { Obstacle, type Reversal } from "../change.ts";
import type { OperationRecord } from "../../log/record.ts";
import { isOwnPath, movedSince, moveRef, readRef, requireHeldElsewhere, requireUnpushed } from "../ref.ts";
import { clashingBranch } from "../../../repository/branch_config.ts";
import { refreshWorktrees, type Repository } from "../../../repository/repository.ts";
import { isIncomplete } from "../../../repository/worktrees.ts";
import { isFolder } from "../../../sys/files.ts";
import { allFinished } from "../../../sys/parallel.ts";
import { basename, isWithin } from "../../../sys/path.ts";
import { backOut } from "./back_out.ts";
import { laterEdits, laterOperation, requireOwnResult, requireUnpushedTag } from "./obstacles.ts";
import { resetCheckout } from "./reset.ts";
import { applyChange, type Marks, readCheckout, stateOf, takeSnapshot, treesOf } from "../../../snapshots/snapshot.ts";

type CheckoutChange = ChangeOf<"checkout">;

/** Takes a checkout back to before a change. Uncommitted edits that were made since stay. */
export async function reverseCheckout(change: CheckoutChange, reversal: Reversal): Promise<boolean> {
  const { transaction, dryRun } = reversal;
  const { path, before, after } = change;
  const worktree = transaction.repo.worktrees.find((one) => one.path === path);
  // One that is still being made goes as a whole.
  if (worktree && isIncomplete(worktree)) return false;
  const name = worktree?.name ?? basename(path);
  if (!isWorktreeTop(path)) return await reverseBranchAlone(change, name, reversal);
  await transaction.hold(path);
  if (!after) return await backOut(change, name, reversal);
  const checkout = await readCheckout(path);
  if (checkout.branch !== after.branch && checkout.branch !== before.branch) {
    return await reverseBranchAlone(change, name, reversal);
  }
  const hasMoved = before.head !== after.head || before.branch !== after.branch;
  if (hasMoved && checkout.branch === before.branch && checkout.head === before.head) return false;
  const underWay = operationUnderWay(checkout.gitDir);
  if (underWay || checkout.conflicted.length) throw laterOperation(name, underWay ?? "in conflict");
  if (checkout.branch !== after.branch) throw worktreeChanged(name);
  if (checkout.head !== after.head) throw await movedSince(path, after.branch ?? name, after.head, checkout.head);
  if (before.branch !== after.branch) await requireFreeBranch(transaction.repo, path, before);
  else if (hasMoved && after.head) await requireOwnResult(change, after.head, reversal);

  const [earlier, later] = await allFinished([treesOf(path, before), treesOf(path, after)]);
  const now = await takeSnapshot(checkout, { comparedWith: [earlier.files, later.files] });
  const trees = await applyChange(path, await treesOf(path, now), later, earlier);
  if (trees.conflicts.length) throw laterEdits(name, trees.conflicts);
  if (!dryRun) await resetCheckout(transaction, path, now, await stateOf(path, before, trees, joinMarks(before, now)));
  return true;
}

function joinMarks(...states: CheckoutState[]): Marks {
  const all = (kind: keyof Marks): string[] => [...new Set(states.flatMap(({ edits }) => edits?.[kind] ?? []))];
  return { assumedUnchanged: all("assumedUnchanged"), intentToAdd: all("intentToAdd") };
}

async function requireFreeBranch(repo: Repository, path: string, { branch, head }: CheckoutState): Promise<void> {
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
async function reverseBranchAlone(change: CheckoutChange, name: string, reversal: Reversal): Promise<boolean> {
  const { before, after, published } = change;
  const { root, worktrees } = reversal.transaction.repo;
  if (!after) return false;
  const isLinked = worktrees.some(({ path }) => path === change.path) ||
    !worktrees.some(({ path }) => isWithin(path, change.path));
  if (before.branch === null || before.branch !== after.branch || before.head === after.head || !isLinked) {
    throw worktreeChanged(name);
  }
  const ref = `refs/heads/${before.branch}`;
  // Once the branch has left the result, git may have collected it. `reverseRef` tells what became of the branch.
  if (after.head && await readRef(root, ref) === after.head) {
    await requireOwnResult({ ...change, path: root }, after.head, reversal);
  }
  return await reverseRef({
    kind: "ref",
    path: root,
    ref,
    before: before.head,
    after: after.head,
    reason: "",
    published,
  }, reversal);
}

/** Moves a ref back, and with it the checkout that has it by now, if any. */
export async function reverseRef(change: ChangeOf<"ref">, reversal: Reversal): Promise<boolean> {
  const { transaction, finished, dryRun, occasion } = reversal;
  const { path, ref, before } = change;
  const now = isFolder(path) ? await readRef(path, ref) : before;
  const after = finished || before !== null
    ? change.after
    : change.after ?? await tagMadeFor(path, ref, reversal.record);
  if (now === before || (now !== after && !finished)) return false;
  if (now !== after) throw await movedSince(path, shortRef(ref), after, now);
  const branch = ref.match(/^refs\/heads\/(.+)/s)?.[1] ?? null;
  if (before && after && occasion !== "roll-back") await requireUnpushed(change, branch, after);
  if (change.source && occasion === "recovery" && !dryRun) await requireHeldElsewhere(path, ref, before, change.source);
  if (after && ref.startsWith("refs/tags/") && occasion === "undo") {
    await requireUnpushedTag(transaction.repo, path, ref, after);
  }
  const clash = dryRun && branch && !now && isOwnPath(transaction.repo, path) &&
    clashingBranch(transaction.repo, branch);
  if (clash) {
    throw new Obstacle(
      "already-exists",
      `The name '${branch}' is now taken by the branch '${clash}'.`,
      "Rename or delete that first.",
    );
  }
  const holder = branch && await holderOf(transaction.repo, path, branch);
  if (holder && before && after) {
    const state = (head: string): CheckoutState => ({ branch, head, edits: null });
    const step = { action: "reset" as const, commit: after, branch };
    return await reverseCheckout({
      ...change,
      kind: "checkout",
      path: holder,
      before: state(before),
      after: state(after),
      step,
    }, reversal);
  }
  if (holder) {
    throw new Obstacle(
      "wrong-state",
      `The branch '${branch}' is now checked out in ${holder}.`,
      "Remove that worktree first.",
    );
  }
  const reason = before && after ? `reset: moving to ${before}` : change.reason;
  if (!dryRun) await moveRef(transaction, { path, ref, before: after, after: before, reason });
  return true;
}

async function holderOf(repo: Repository, path: string, branch: string): Promise<string | undefined> {
  if (!isOwnPath(repo, path)) return await currentBranch(path) === branch ? path : undefined;
  await refreshWorktrees(repo);
  return repo.worktrees.find((worktree) => worktree.branch === branch && !worktree.missing)?.path;
}

/** A tag's object is known only once git has made it. One that is there now is the step's own if it is at the same HEAD. */
async function tagMadeFor(path: string, ref: string, { ended }: OperationRecord): Promise<string | null> {
  const [object = null, commit, made] =
    (await git(path, ["for-each-ref", "--format=%(objectname) %(*objectname) %(taggerdate:unix)", ref])).split(" ");
  const isRecent = !made || Number(made) * 1000 <= (ended ? Date.parse(ended) : Date.now()) + 60_000;
  return isRecent && (commit || object) === await resolveCommit(path, "HEAD") ? object : null;
}
