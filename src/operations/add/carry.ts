// `gw add --carry`: moves the current worktree's uncommitted work into the new one.
import { localSettingsFileIn, settingsFileIn } from "../../config/locations.ts";
import { listUnignored, listUntracked, readCheckout } from "../../git/read/checkout.ts";
import { shortId, treeOf } from "../../git/read/refs.ts";
import { editTree } from "../../git/read/scratch_index.ts";
import { diffTrees, listTree, unquotePath } from "../../git/read/trees.ts";
import { withoutOwnLinks } from "../../repository/own_links.ts";
import { findWorktree, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { spellingsOnDisk } from "../../snapshots/disk.ts";
import {
  carryEdits,
  type CheckoutState,
  inTheWayOf,
  stateOf,
  takeSnapshot,
  type Trees,
  treesOf,
} from "../../snapshots/snapshot.ts";
import { inspectFiles } from "../../status/files.ts";
import { GwError } from "../../sys/errors.ts";
import { exists } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { ancestors, dirname, isWithin, join, resolve } from "../../sys/path.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { type HeldCheckout, holdCheckout, requireIdle } from "../../transaction/changes/checkout/checkout.ts";
import { resetCheckout, writeState } from "../../transaction/changes/checkout/write.ts";
import { replaceFiles } from "../../transaction/changes/files.ts";
import { newLabel } from "../../transaction/trash/entries.ts";
import { type CopyStep, writeCopies } from "../copy/transfer.ts";

interface Work {
  source: HeldCheckout;
  /** The source as it is, and as it is to be left. */
  now: CheckoutState;
  left: CheckoutState;
  /** The new worktree's trees. */
  carried: Trees;
  untracked: string[];
}

function cannotCarry(why: string, hint: string): GwError {
  return new GwError("conflict", `Your uncommitted work cannot be carried over, so nothing was changed: ${why}.`, hint);
}

/**
 * The files that would move to a worktree at `commit`.
 * @throws if they cannot move cleanly.
 */
export async function planCarry(repo: Repository, commit: string): Promise<string[]> {
  const { name, path } = findWorktree(repo);
  requireIdle(path, `'${name}'`);
  return filesOf(await gatherWork(repo, { ...await readCheckout(path), name }, commit));
}

async function gatherWork(repo: Repository, source: HeldCheckout, commit: string): Promise<Work> {
  const { path, gitDir, head, changed, conflicted } = source;
  if (!head) throw cannotCarry("there is no commit to compare it with", "Make a first commit, or leave out `--carry`.");
  if (conflicted.length) throw cannotCarry(`${listSome(conflicted)} is in conflict`, "Resolve that first.");
  const now = await takeSnapshot(source);
  const [trees, clean] = await allFinished([treesOf(path, now), treeOf(path, head)]);
  const untracked = await untrackedToMove(repo, source, await inTheWayOf(path, trees.files, clean));
  // Deno spells every path in UTF-8, so gw can neither copy such a file nor see what lies in its place.
  const unnamable = [...changed, ...untracked].filter((file) => file.includes("\uFFFD") && !exists(join(path, file)));
  if (unnamable.length) {
    throw cannotCarry(
      `the name of ${listSome(unnamable)} is not UTF-8`,
      "Commit that file first, or leave out `--carry`.",
    );
  }
  const files = await inspectFiles(path, gitDir);
  const inRepositories = [
    ...untracked.filter((file) => file.endsWith("/")),
    ...[...files.changed, ...files.untracked].filter((file) =>
      files.submodules.some((one) => isWithin(one.path, file))
    ),
  ];
  if (inRepositories.length) {
    throw cannotCarry(
      `${listSome(inRepositories)} belongs to a submodule or another repository`,
      "Commit or stash it there first.",
    );
  }

  // Edits that git is told to pass over are meant for this worktree alone.
  const shown = new Set(changed);
  const hidden = [...await diffTrees(path, trees.index, trees.files)].filter(([file]) => !shown.has(unquotePath(file)));
  const moving = await editTree(path, trees.files, hidden.map(([file, { before }]) => [file, before]));
  const staying = await editTree(path, clean, hidden.map(([file, { after }]) => [file, after]));
  const carried = await carryEdits(path, await stateOf(path, now, { index: trees.index, files: moving }, null), commit);
  const taken = new Set((await listTree(path, carried.files)).keys());
  const folders = new Set([...taken].flatMap((file) => [...ancestors(dirname(file))]));
  const conflicts = [
    ...carried.conflicts,
    ...untracked.filter((file) => folders.has(file) || [...ancestors(file)].some((part) => taken.has(part))),
  ];
  if (conflicts.length) {
    throw cannotCarry(
      `it conflicts with ${shortId(commit)} in ${listSome(conflicts)}`,
      "Start a new branch at the current commit instead: give it a new name, and no `--from`.",
    );
  }
  const marks = now.edits && { assumedUnchanged: now.edits.assumedUnchanged, intentToAdd: [] };
  return { source, now, left: await stateOf(path, now, { index: clean, files: staying }, marks), carried, untracked };
}

/** The untracked files, and the ignored ones that lie where a deleted file comes back: git would overwrite those. */
async function untrackedToMove(
  repo: Repository,
  { path, gitDir, branch }: HeldCheckout,
  inTheWay: string[],
): Promise<string[]> {
  // gw reads its settings in these two places, and would lose them if they moved.
  const hasSettings = path === repo.root || branch === repo.defaultBranch;
  const staying = [
    ...repo.worktrees.map((one) => one.path),
    ...hasSettings ? [settingsFileIn(path), localSettingsFileIn(path)] : [],
  ];
  const others = withoutOwnLinks(path, gitDir, await listUnignored(path))
    .filter((file) => !staying.includes(resolve(path, file)));
  return [...new Set([...others, ...await listUntracked(path, spellingsOnDisk(path, inTheWay))])];
}

/** Moves the work into `target`, which has just been checked out at `commit`, and gives the files. */
export async function carryWork(transaction: Transaction, target: Worktree, commit: string): Promise<string[]> {
  const { repo } = transaction;
  const work = await gatherWork(repo, await holdCheckout(transaction, findWorktree(repo)), commit);
  const { source, now, left, untracked } = work;
  // What is written to the target needs no record: reversing the add takes the whole worktree away.
  if (source.changed.length) await writeEdits(transaction, work, target, commit);
  // The untracked files go first, since one may lie where a deleted file comes back.
  if (untracked.length) await moveUntracked(transaction, work, target);
  if (source.changed.length) await resetCheckout(transaction, source, now, left, { carriedTo: target.path });
  return filesOf(work);
}

function filesOf({ source, untracked }: Work): string[] {
  return [...new Set([...source.changed, ...untracked])];
}

async function writeEdits(
  transaction: Transaction,
  { source, carried }: Work,
  target: Worktree,
  commit: string,
): Promise<void> {
  const { path } = target;
  const fresh = await takeSnapshot(await readCheckout(path));
  const marks = { assumedUnchanged: [], intentToAdd: source.intentToAdd };
  await writeState(transaction, target, fresh, await stateOf(path, fresh, carried, marks));
  const missing = [...await diffTrees(path, commit, carried.files)]
    .flatMap(([file, { after }]) => after && !exists(join(path, unquotePath(file))) ? unquotePath(file) : []);
  if (missing.length) {
    throw cannotCarry(`${listSome(missing)} would lie outside the sparse checkout`, "Add its folder with `--sparse`.");
  }
}

/**
 * They are copied and the originals kept in the trash, since git's objects would not keep their modes and line ends.
 */
async function moveUntracked(transaction: Transaction, { source, untracked }: Work, target: Worktree): Promise<void> {
  const steps = untracked.map((file): CopyStep => ({ file, action: "copy" }));
  await writeCopies(transaction.repo, { source: source.path, target, paths: untracked }, steps);
  const failed = steps.find(({ action }) => action === "failed");
  if (failed) {
    throw cannotCarry(
      `${failed.file} could not be copied (${failed.reason})`,
      "Mend that, then run the command again.",
    );
  }
  const label = newLabel(transaction, { command: "add", incidental: true });
  await replaceFiles(transaction, source, { written: [], removed: untracked, label }, () => {});
}
