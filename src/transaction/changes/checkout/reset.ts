import type { ChangeOf, CheckoutState } from "../kinds.ts";
import type { Transaction } from "../change.ts";
import { remoteCopies } from "../ref.ts";
import { GwError } from "../../../sys/errors.ts";
import { listSome } from "../../../sys/words.ts";
import type { HeldCheckout } from "./hold.ts";
import { carryEdits, stateOf, takeSnapshot } from "../../../snapshots/snapshot.ts";
import { writeState } from "./write_state.ts";

/**
 * Takes a held checkout from `now` to `wanted`, and records it. A branch that `wanted` names and that is not checked
 * out must be at its `head` already.
 */
export async function resetCheckout(
  transaction: Transaction,
  path: string,
  now: CheckoutState,
  wanted: CheckoutState,
): Promise<void> {
  const { branch, head, edits } = wanted;
  const step = { action: "reset" as const, commit: head, branch, trees: edits ? [edits.index, edits.files] : [] };
  const published = await remoteCopies(transaction.repo, path, branch);
  const change: ChangeOf<"checkout"> = { kind: "checkout", path, before: now, step, published };
  await transaction.change(change, async (save) => {
    // A branch that is left behind holds its own commits.
    await save(now.edits?.stash ?? now.head, now.branch !== null && now.branch !== branch ? now.head : head);
    await save(edits?.stash, head);
    await writeState(path, now, wanted);
    return { ...change, after: wanted };
  });
  const worktree = transaction.repo.worktrees.find((one) => one.path === path);
  if (worktree) transaction.concerns(worktree);
}

/**
 * Puts a held checkout's branch on `commit`, forward or back, and takes its uncommitted changes along.
 * @throws if they, or untracked files, are in the way.
 */
export async function resetKeepingEdits(
  transaction: Transaction,
  checkout: HeldCheckout,
  commit: string,
): Promise<void> {
  const { name, path, branch } = checkout;
  const now = await takeSnapshot(checkout, { comparedWith: [commit] });
  const carried = await carryEdits(path, now, commit);
  if (carried.conflicts.length) {
    const message = `Uncommitted changes in '${name}' are in the way: ${listSome(carried.conflicts)}.`;
    throw new GwError("unsaved-work", message, "Commit them, or set them aside with `git stash -u`.");
  }
  await resetCheckout(transaction, path, now, await stateOf(path, { branch, head: commit }, carried, now.edits));
}
