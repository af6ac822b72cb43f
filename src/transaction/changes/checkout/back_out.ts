// Takes back a step that did not run to its end: git failed, was killed, or stopped at a conflict.
//
// `git merge --abort` will not do for that. Git may have died before it noted that a merge was under way, and an abort
// would throw away whatever the user has written since. So gw works out every version of a file that the step could
// have written. A path that holds one of those goes back to what it was. Anything else is someone's work: it stays if
// it can, and otherwise goes to the trash. If the user has carried on from the step, the step stays.

import type { CheckoutStatus } from "../../../git/read/checkout.ts";
import { tryMerge } from "../../../git/read/commits.ts";
import { readRef } from "../../../git/read/history.ts";
import { resolveCommit } from "../../../git/read/refs.ts";
import { diffTrees, unquotePath } from "../../../git/read/trees.ts";
import { mergedTree, resolvedFiles } from "../../../git/read/under_way.ts";
import { autostashOf, operationUnderWay } from "../../../git/storage/operation.ts";
import { forgetUnderWay } from "../../../git/write/checkout.ts";
import { updateRef } from "../../../git/write/refs.ts";
import {
  carryEdits,
  type CheckoutState,
  NO_MARKS,
  stateOf,
  takeSnapshot,
  treesOf,
} from "../../../snapshots/snapshot.ts";
import { refuse } from "../../../sys/guard.ts";
import { listSome } from "../../../sys/words.ts";
import { AS_BEFORE, type Comparison, halfMade, Obstacle, type Reversal } from "../change.ts";
import { movedSince } from "../later_work.ts";
import type { CheckoutChange, HeldCheckout } from "./checkout.ts";
import { dropFromStash, findRoute, keepInStash, makeWay, type Route, stashUnlessBack } from "./edits.ts";
import { findOwnResult, isOwnOperation, requireSourceHeld, requireUnpushedResult } from "./progress.ts";
import { resetCheckout, settleKept, writeState } from "./write.ts";

/** How far a step had got. */
interface Progress {
  /** The commit that it has put its branch on. */
  result: string | null;
  /** HEAD is where the step found it, or where the step has put it. Both hold for a step that does not move HEAD. */
  isAtStart: boolean;
  isAtResult: boolean;
  /** Its own merge or rebase is under way. */
  isUnderWay: boolean;
}

async function readProgress(change: CheckoutChange, checkout: HeldCheckout): Promise<Progress> {
  const { before, step } = change;
  const result = await findOwnResult(change, checkout);
  return {
    result,
    isAtStart: checkout.branch === before.branch && checkout.head === before.head,
    isAtResult: checkout.branch === step.branch && checkout.head === result,
    isUnderWay: await isOwnOperation(change, checkout, result),
  };
}

/** @throws an `Obstacle` if the user has carried on from the step. */
export async function compareUnfinished(
  change: CheckoutChange,
  checkout: HeldCheckout,
  reversal: Reversal,
): Promise<Comparison> {
  const { path, before, stopped } = change;
  const progress = await readProgress(change, checkout);
  const { result, isAtStart, isAtResult, isUnderWay } = progress;
  const underWay = operationUnderWay(checkout.gitDir);
  if (underWay && !isUnderWay) throw laterOperation(checkout.name, underWay);
  // The edits that were set aside conflicted with the result, and no longer do.
  const wasResolved = stopped && isAtResult && !underWay && !checkout.conflicted.length;
  // A rebase works on a detached HEAD.
  const isOnTheWay = isAtStart || isAtResult || (isUnderWay && checkout.branch === null);
  if (wasResolved || !isOnTheWay) throw await movedSince(path, checkout.name, result ?? before.head, checkout.head);
  // The user has aborted it with git.
  if (stopped && isAtStart && !isUnderWay && reversal.finished) return AS_BEFORE;
  const hasMovedBranch = result !== null && !isAtStart;
  if (hasMovedBranch) await requireUnpushedResult(change, result, reversal);

  const { now, route, edited } = await findRouteBack(change, checkout, progress);
  if (edited.length && reversal.heeds("edits")) refuse(laterEdits(checkout, edited));
  return halfMade(async () => {
    if (hasMovedBranch) await requireSourceHeld(change, reversal);
    await goBack(change, checkout, progress, { now, route }, reversal);
  });
}

/** Also gives the files in which the user has begun to resolve the step's conflict, or has edited what it brought. */
async function findRouteBack(
  change: CheckoutChange,
  checkout: HeldCheckout,
  { result, isAtStart, isAtResult, isUnderWay }: Progress,
): Promise<{ now: CheckoutState; route: Route; edited: string[] }> {
  const { path, before, stopped } = change;
  const conflicted = new Set(isUnderWay || isAtResult ? checkout.conflicted : []);
  // What git wrote on its way into a conflict, with the markers.
  const atConflict = stopped?.files ?? (isUnderWay || conflicted.size ? await mergedTree(path) : null);
  const known = [...await treesOfStep(change, checkout, result), ...atConflict ? [atConflict] : []];
  const wanted = await treesOf(path, before);
  const now = await takeSnapshot(checkout, { comparedWith: [...known, wanted.files] });
  const trees = await treesOf(path, now);

  // An edit cannot stay in a file that the step has staged or committed, since it would keep a part of the step in.
  const head = checkout.head ?? before.head ?? trees.index;
  const staged = await diffTrees(path, head, isUnderWay ? trees.index : head);
  const committed = await diffTrees(path, before.head ?? trees.index, head);
  const mustGo = (file: string, isTouched: boolean): boolean =>
    conflicted.has(unquotePath(file)) || (isTouched && (staged.has(file) || committed.has(file)));
  const route = await findRoute(path, trees, wanted, known, mustGo);

  const strangers = [...route.overwritten.files, ...stopped ? route.spared : []].map(unquotePath);
  if (!strangers.length && !stopped?.files) return { now, route, edited: [] };
  const inConflict = new Set([...conflicted, ...await resolvedFiles(path)]);
  // Taking one side of a conflict gives a version that git knows, and is a resolution all the same.
  const resolved = stopped?.files
    ? [...(await diffTrees(path, stopped.files, trees.files)).keys()].map(unquotePath)
    : [];
  // Without a note of what git wrote, a file that it was still merging cannot be told from an edit.
  const isEdit = (file: string): boolean =>
    inConflict.has(file) ? atConflict !== null : stopped !== undefined || (isAtResult && !isAtStart);
  return {
    now,
    route,
    edited: [...new Set([...strangers.filter(isEdit), ...resolved.filter((file) => inConflict.has(file))])],
  };
}

/** The trees from which the step may have written files or index entries. */
async function treesOfStep(
  { path, before, step }: CheckoutChange,
  checkout: CheckoutStatus,
  result: string | null,
): Promise<string[]> {
  const { action, commit, trees = [] } = step;
  const merged = action === "merge" && before.head && commit ? (await tryMerge(path, before.head, commit)).tree : null;
  const beingReplayed = action === "rebase" ? await resolveCommit(path, "REBASE_HEAD") : null;
  const outcome = result ?? merged ?? commit;
  const withEditsBack = step.stash && before.edits && before.head && outcome
    ? (await carryEdits(path, before, outcome)).files
    : null;
  const earlier = [before.head, before.edits?.files, before.edits?.index];
  return [
    action === "merge" ? merged : commit,
    beingReplayed,
    result,
    checkout.head,
    withEditsBack,
    ...trees,
    ...earlier,
  ]
    .filter((tree) => typeof tree === "string");
}

/** Can be repeated, if it is cut short in its turn. */
async function goBack(
  change: CheckoutChange,
  checkout: HeldCheckout,
  { result, isAtStart, isAtResult, isUnderWay }: Progress,
  { now, route }: { now: CheckoutState; route: Route },
  { transaction, claims }: Reversal,
): Promise<void> {
  const { path, before, step } = change;
  await makeWay(transaction, checkout, now, route);
  // A rebase moves its branch a moment before it puts HEAD back on it.
  const branch = step.action === "rebase" && checkout.branch === null && before.branch;
  if (result && branch && await readRef(path, `refs/heads/${branch}`) === result) {
    await updateRef(path, {
      ref: `refs/heads/${branch}`,
      before: result,
      after: before.head,
      reason: `reset: moving to ${before.head}`,
    });
  }
  // Where a later edit stays, the edit from before the step cannot come back.
  const losesEdits = takesEditsOut(step) && route.spared.length > 0;
  if (losesEdits) await keepInStash(path, before);

  const trees = await treesOf(path, now);
  const isBack = isAtStart && trees.files === route.files && trees.index === route.index;
  // If git had got to its end, the checkout is in a state that is worth having again, so the way back is recorded.
  const wasComplete = isAtResult && !isAtStart && !change.stopped && !checkout.conflicted.length &&
    !autostashOf(checkout.gitDir);
  if (wasComplete) await resetCheckout(transaction, checkout, now, await stateOf(path, before, route, before.edits));
  else if (!isBack || checkout.conflicted.length || checkout.intentToAdd.length) {
    // With `edits`, the index is written whatever the trees say, which clears its conflicts and marks.
    const from = { ...now, edits: { ...NO_MARKS, ...trees, stash: "" } };
    await writeState(transaction, checkout, from, await stateOf(path, before, route, before.edits));
  }
  if (isUnderWay || step.stash || step.action === "merge") await forgetUnderWay(path, checkout.gitDir);
  const staysInStash = losesEdits && await stashUnlessBack(transaction.repo.reporter, checkout, before);
  if (takesEditsOut(step) && !staysInStash) await dropFromStash(path, before);
  await settleKept(transaction, checkout, claims, change.kept);
}

/** The step stays as far as it got, and its record goes. So whatever it had set aside or kept is handed to the user. */
export async function leaveUnfinished(
  change: CheckoutChange,
  checkout: HeldCheckout,
  { transaction, claims }: Reversal,
): Promise<void> {
  const { isUnderWay, isAtStart } = await readProgress(change, checkout);
  // Git had moved the branch, and was only tidying up.
  if (isUnderWay && checkout.branch !== null && !isAtStart) await forgetUnderWay(checkout.path, checkout.gitDir);
  if (takesEditsOut(change.step)) await stashUnlessBack(transaction.repo.reporter, checkout, change.before);
  await settleKept(transaction, checkout, claims, change.kept);
}

/** Any other step works around uncommitted edits, and leaves them on disk. */
function takesEditsOut({ action, stash }: CheckoutChange["step"]): boolean {
  return stash === true || action === "reset";
}

export function laterEdits({ name, conflicted, gitDir }: HeldCheckout, files: string[]): Obstacle {
  // Git cannot stash in the middle of a conflict.
  const hint = conflicted.length || operationUnderWay(gitDir)
    ? "Finish the resolution, or give it up with git; `git status` there says how."
    : "Set them aside with `git stash -u`, or move a file that git does not stash; then run the command again.";
  return new Obstacle(
    "unsaved-work",
    `Uncommitted edits made since in '${name}' are in the way: ${listSome(files)}.`,
    hint,
  );
}

export function laterOperation(name: string, underWay: string): Obstacle {
  return new Obstacle(
    "wrong-state",
    `'${name}' is ${underWay}, with work of yours in it.`,
    "Finish or abort that with git.",
  );
}
