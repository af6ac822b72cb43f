import { tryMerge } from "../git/commits.ts";
import { gitDirOf } from "../git/git_dir.ts";
import { operationUnderWay } from "../git/operation.ts";
import { resolveCommit } from "../git/refs.ts";
import { tryGit } from "../git/run.ts";
import { diffTrees, unquotePath } from "../git/trees.ts";
import { checkoutLocks, forgetUnderWay } from "../git/under_way.ts";
import { withLock } from "../git/workspace_lock.ts";
import type { ChangeOf } from "../history/changes.ts";
import type { Operation, Reversal } from "../history/operation.ts";
import { editedSince } from "../history/record.ts";
import { movedSince } from "../history/refs.ts";
import { newLabel } from "../history/trash/entries.ts";
import { trashFiles } from "../history/trash/replaced_files.ts";
import { GwError } from "../sys/errors.ts";
import { deleteTree, exists, lstat } from "../sys/files.ts";
import { pause } from "../sys/interrupt.ts";
import { join } from "../sys/path.ts";
import { listProcesses } from "../sys/processes.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd, listSome } from "../sys/words.ts";
import { keepInStash } from "./edits.ts";
import type { NamedCheckout } from "./hold.ts";
import { laterEdits, laterOperation, requireOwnResult } from "./obstacles.ts";
import { findResult, isOwnOperation } from "./result.ts";
import {
  carryEdits,
  type CheckoutStatus,
  type Marks,
  readCheckout,
  stateOf,
  takeSnapshot,
  treesOf,
} from "./snapshot.ts";
import { keepLaterEdits, writeState } from "./write_state.ts";

type CheckoutChange = ChangeOf<"checkout">;

/**
 * Takes back a step that may have stopped anywhere: it failed, was killed, or met a conflict. It backs out only of
 * what the step itself did, and can be repeated.
 */
export async function backOut(change: CheckoutChange, name: string, reversal: Reversal): Promise<boolean> {
  const { operation, occasion, dryRun } = reversal;
  const { path, before, step } = change;
  if (occasion !== "undo") await clearDeadLocks(change, reversal);
  const checkout = await readCheckout(path);
  const underWay = operationUnderWay(checkout.gitDir);
  const isOurs = underWay !== null && await isOwnOperation(change, checkout);
  const result = await findResult(change);
  const isAtStart = checkout.branch === before.branch && checkout.head === before.head;
  const isAtResult = checkout.branch === step.branch && checkout.head === result;
  // After a conflict, a merge commit or a finished rebase is the user's work.
  const wasResolved = occasion === "undo" && !isAtStart && !underWay && !checkout.conflicted.length;
  if (!isOurs && (underWay || wasResolved || !(isAtStart || isAtResult))) {
    if (occasion === "undo") {
      throw underWay ? laterOperation(name, underWay) : await movedSince(path, name, before.head, checkout.head);
    }
    if (step.stash) await stashAndTell(operation.repo.reporter, change, name);
    return false;
  }
  if (occasion === "undo") {
    if (isAtStart && !isOurs) return false;
    const edited = editedSince(path, checkout.changed, reversal.record);
    if (edited.length) throw laterEdits(name, edited);
  }
  if (result && !isAtStart) await requireOwnResult(change, result, reversal);
  if (dryRun) return true;

  const known = await treesOfStep(change, checkout, result);
  const wanted = await treesOf(path, before);
  const now = await takeSnapshot(checkout, { comparedWith: [...known, wanted.files] });
  const trees = await treesOf(path, now);
  // In its own merge or rebase, git has written conflict markers and staged merged files, which no tree foretells.
  const staged = await diffTrees(
    path,
    checkout.head ?? trees.index,
    isOurs ? trees.index : checkout.head ?? trees.index,
  );
  const conflicted = new Set(isOurs || isAtResult ? checkout.conflicted : []);
  const committed = await diffTrees(path, before.head ?? trees.index, checkout.head ?? before.head ?? trees.index);
  const isGits = (file: string): boolean =>
    staged.has(file) || committed.has(file) || conflicted.has(unquotePath(file));
  const { unexplained, ...back } = await keepLaterEdits(path, trees, wanted, known, isGits);
  const unstaged = await diffTrees(path, trees.index, trees.files);
  const mayBeUsers = (file: string): boolean =>
    occasion === "recovery" || (unstaged.has(file) && !conflicted.has(unquotePath(file)));
  await displaceFiles(
    operation,
    { name, path },
    unexplained.filter((file) => isGits(file) && mayBeUsers(file)).map(unquotePath),
  );
  if (step.stash && unexplained.some((file) => !isGits(file))) {
    await stashAndTell(operation.repo.reporter, change, name);
  }

  // A rebase moves the branch before it is over.
  if (result && checkout.branch === null && before.branch !== null && step.action === "rebase") {
    const reason = `reset: moving to ${before.head}`;
    await tryGit(path, ["update-ref", "-m", reason, `refs/heads/${before.branch}`, before.head ?? "", result]);
  }
  const target = await stateOf(path, before, back, before.edits);
  const isThere = isAtStart && trees.files === back.files && trees.index === back.index && !checkout.conflicted.length;
  // With `edits`, the index is written whatever the trees say, which clears its conflicts and marks.
  if (!isThere || checkout.intentToAdd.length) {
    await writeState(path, { ...now, edits: { ...NO_MARKS, ...trees, stash: "" } }, target);
  }
  if (isOurs || step.stash || step.action === "merge") await forgetUnderWay(path, checkout.gitDir);
  return true;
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

/** A git that was killed along with gw leaves its locks. One that lives is waited for. */
async function clearDeadLocks({ path, before }: CheckoutChange, { occasion }: Reversal): Promise<void> {
  if (occasion !== "recovery") return;
  const gits = (await listProcesses((cwd) => cwd === path)).filter(({ name }) => name.startsWith("git"));
  if (gits.length) {
    throw new GwError(
      "git-locked",
      `git is still at work in ${path} (process ${gits[0]?.pid}).`,
      "Run the command again once it has ended.",
    );
  }
  const locks = checkoutLocks(gitDirOf(path) ?? path, before.branch);
  // An editor's own git may hold one for a moment.
  if (locks.length) await pause(200);
  for (const lock of locks) if (Date.now() - (lstat(lock)?.mtime?.getTime() ?? Infinity) >= 190) deleteTree(lock);
}

async function stashAndTell(reporter: Reporter, { path, before }: CheckoutChange, name: string): Promise<void> {
  await keepInStash(path, before);
  reporter.warn(
    `The uncommitted changes that gw had set aside in '${name}' are in the stash.`,
    `${cmd`git -C ${path} stash show -p`} shows them.`,
  );
}

async function displaceFiles(operation: Operation, place: NamedCheckout, files: string[]): Promise<void> {
  const present = files.filter((file) => exists(join(place.path, file)));
  if (!present.length) return;
  const { repo } = operation;
  const id = await withLock(repo.workspace, () => trashFiles(repo, newLabel(operation, "undo"), place, present));
  repo.reporter.warn(
    `What was in ${listSome(present)} of '${place.name}' is now in the trash.`,
    `${cmd`gw undo ${id}`} brings it back.`,
  );
}
