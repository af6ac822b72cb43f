import { tryMerge } from "../../../git/read/commits.ts";
import { operationUnderWay } from "../../../git/storage/operation.ts";
import { resolveCommit } from "../../../git/read/refs.ts";
import { tryGit } from "../../../git/run.ts";
import { diffTrees, unquotePath } from "../../../git/read/trees.ts";
import { forgetUnderWay, mergedTree, resolvedFiles } from "../../../git/read/under_way.ts";
import { withLock } from "../../../git/storage/workspace_lock.ts";
import type { ChangeOf, CheckoutState } from "../kinds.ts";
import { Obstacle, type Reversal, type Transaction } from "../change.ts";
import { editedSince } from "../../log/record.ts";
import { movedSince } from "../ref.ts";
import { newLabel } from "../../trash/entries.ts";
import { trashFiles } from "../files.ts";
import { exists } from "../../../sys/files.ts";
import { join } from "../../../sys/path.ts";
import { cmd, listSome } from "../../../sys/words.ts";
import { dropFromStash, keepInStash, stashUnlessBack } from "./edits.ts";
import type { NamedCheckout } from "./hold.ts";
import { laterEdits, laterOperation, requireOwnResult } from "./obstacles.ts";
import { findOwnResult, isOwnOperation } from "./result.ts";
import {
  carryEdits,
  type CheckoutStatus,
  type Marks,
  readCheckout,
  stateOf,
  takeSnapshot,
  treesOf,
} from "../../../snapshots/snapshot.ts";
import { keepLaterEdits, type WayBack, writeState } from "./write_state.ts";

type CheckoutChange = ChangeOf<"checkout">;

/** How far a step had got. */
interface Progress {
  checkout: CheckoutStatus & NamedCheckout;
  /** The commit that it has put its branch on. */
  result: string | null;
  isAtStart: boolean;
  isAtResult: boolean;
  /** Its own merge or rebase is under way. */
  isUnderWay: boolean;
}

/**
 * Takes back a step that may have stopped anywhere: it failed, was killed, or met a conflict. It backs out only of
 * what the step itself did, and can be repeated.
 * @throws if the user has gone on from there. The changes that the step had set aside are then in the stash.
 */
export async function backOut(change: CheckoutChange, name: string, reversal: Reversal): Promise<boolean> {
  const { transaction, occasion, dryRun } = reversal;
  const { path, before, step } = change;
  const checkout = { ...await readCheckout(path), name };
  const result = await findOwnResult(change, checkout);
  const isAtStart = checkout.branch === before.branch && checkout.head === before.head;
  const isAtResult = checkout.branch === step.branch && checkout.head === result;
  const isUnderWay = await isOwnOperation(change, checkout, result);
  try {
    return await goBack(change, { checkout, result, isAtStart, isAtResult, isUnderWay }, reversal);
  } catch (error) {
    if (!(error instanceof Obstacle) || occasion === "undo" || dryRun) throw error;
    // Git had moved the branch, and was only tidying up.
    if (isUnderWay && checkout.branch !== null && !isAtStart) await forgetUnderWay(path, checkout.gitDir);
    if (step.stash) await stashUnlessBack(transaction.repo.reporter, checkout, before);
    throw error;
  }
}

async function goBack(change: CheckoutChange, progress: Progress, reversal: Reversal): Promise<boolean> {
  const { transaction, occasion, dryRun } = reversal;
  const { path, before, step } = change;
  const { checkout, result, isAtStart, isAtResult, isUnderWay } = progress;
  const { name } = checkout;
  const underWay = operationUnderWay(checkout.gitDir);
  if (underWay && !isUnderWay) throw laterOperation(name, underWay);
  // If the changes that were set aside conflicted and no longer do, the user has resolved that.
  const wasResolved = occasion === "undo" && isAtResult && !underWay && !checkout.conflicted.length;
  if (wasResolved || !(isAtStart || isAtResult || (isUnderWay && checkout.branch === null))) {
    throw await movedSince(path, name, result ?? before.head, checkout.head);
  }
  if (occasion === "undo") {
    if (isAtStart && !isUnderWay) return false;
    const edited = editedSince(path, checkout.changed, reversal.record);
    if (edited.length) throw laterEdits(name, edited);
  }
  if (result && !isAtStart) await requireOwnResult(change, result, reversal);
  const { now, back } = await findWayBack(change, progress, reversal);
  if (dryRun) return true;

  await makeWay(reversal, checkout, now, back);
  // A rebase moves the branch before it is over.
  if (result && checkout.branch === null && before.branch !== null && step.action === "rebase") {
    const reason = `reset: moving to ${before.head}`;
    await tryGit(path, ["update-ref", "-m", reason, `refs/heads/${before.branch}`, before.head ?? "", result]);
  }
  if (step.stash && back.spared.length) await keepInStash(path, before);
  const trees = await treesOf(path, now);
  const isThere = isAtStart && trees.files === back.files && trees.index === back.index && !checkout.conflicted.length;
  // With `edits`, the index is written whatever the trees say, which clears its conflicts and marks.
  if (!isThere || checkout.intentToAdd.length) {
    const target = await stateOf(path, before, back, before.edits);
    await writeState(path, { ...now, edits: { ...NO_MARKS, ...trees, stash: "" } }, target);
  }
  if (isUnderWay || step.stash || step.action === "merge") await forgetUnderWay(path, checkout.gitDir);
  if (step.stash && !(back.spared.length && await stashUnlessBack(transaction.repo.reporter, checkout, before))) {
    await dropFromStash(path, before);
  }
  return true;
}

/** @throws if, after a crash, the user has begun to resolve the step's conflict or to edit what it brought. */
async function findWayBack(
  change: CheckoutChange,
  { checkout, result, isAtStart, isAtResult, isUnderWay }: Progress,
  { occasion }: Reversal,
): Promise<{ now: CheckoutState; back: WayBack }> {
  const { path, before } = change;
  const conflicted = new Set(isUnderWay || isAtResult ? checkout.conflicted : []);
  const merged = isUnderWay || conflicted.size ? await mergedTree(path) : null;
  const known = [...await treesOfStep(change, checkout, result), ...merged ? [merged] : []];
  const wanted = await treesOf(path, before);
  const now = await takeSnapshot(checkout, { comparedWith: [...known, wanted.files] });
  const trees = await treesOf(path, now);
  const head = checkout.head ?? before.head ?? trees.index;
  const staged = await diffTrees(path, head, isUnderWay ? trees.index : head);
  const committed = await diffTrees(path, before.head ?? trees.index, head);
  const back = await keepLaterEdits(
    path,
    trees,
    wanted,
    known,
    (file, isTouched) => conflicted.has(unquotePath(file)) || (isTouched && (staged.has(file) || committed.has(file))),
  );
  if (occasion === "recovery" && back.overwritten.files.length) {
    const inConflict = new Set([...conflicted, ...await resolvedFiles(path)]);
    const edited = back.overwritten.files.map(unquotePath)
      .filter((file) => inConflict.has(file) ? merged !== null : isAtResult && !isAtStart);
    if (edited.length) throw laterEdits(checkout.name, edited);
  }
  return { now, back };
}

/** Keeps what the way back overwrites and may be the user's: a file in the trash, and a staged version in the stash. */
async function makeWay(
  { transaction, occasion }: Reversal,
  checkout: Progress["checkout"],
  now: CheckoutState,
  { overwritten }: WayBack,
): Promise<void> {
  const { name, path, conflicted } = checkout;
  const { index, files } = await treesOf(path, now);
  const unstaged = await diffTrees(path, index, files);
  const isEdited = (file: string): boolean => unstaged.has(file) && !conflicted.includes(unquotePath(file));
  const stagedOnly = overwritten.index.filter(isEdited).map(unquotePath);
  if (stagedOnly.length) {
    await keepInStash(path, now, "gw: what was staged after an interrupted command");
    transaction.repo.reporter.warn(`What was staged of ${listSome(stagedOnly)} in '${name}' is in \`git stash list\`.`);
  }
  const displaced = overwritten.files.filter((file) => occasion === "recovery" || isEdited(file));
  await displaceFiles(transaction, checkout, displaced.map(unquotePath));
}

const NO_MARKS: Marks = { assumedUnchanged: [], intentToAdd: [] };

/** The trees from which the step may have written files or index entries. */
async function treesOfStep(
  { path, before, step }: CheckoutChange,
  now: CheckoutStatus,
  result: string | null,
): Promise<string[]> {
  const { action, commit, trees = [] } = step;
  const merged = action === "merge" && before.head && commit ? (await tryMerge(path, before.head, commit)).tree : null;
  const picked = action === "rebase" ? await resolveCommit(path, "REBASE_HEAD") : null;
  const outcome = result ?? merged ?? commit;
  const known = [
    action === "merge" ? merged : commit,
    picked,
    result,
    now.head,
    before.edits?.files,
    before.edits?.index,
    ...trees,
  ];
  if (before.edits && before.head && outcome && step.stash) known.push((await carryEdits(path, before, outcome)).files);
  return [...known, before.head].filter((tree) => typeof tree === "string");
}

async function displaceFiles(transaction: Transaction, place: NamedCheckout, files: string[]): Promise<void> {
  const present = files.filter((file) => exists(join(place.path, file)));
  if (!present.length) return;
  const { repo } = transaction;
  const id = await withLock(repo.workspace, () => trashFiles(repo, newLabel(transaction, "undo"), place, present));
  repo.reporter.warn(
    `What was in ${listSome(present)} of '${place.name}' is now in the trash.`,
    `${cmd`gw undo ${id}`} brings it back.`,
  );
}
