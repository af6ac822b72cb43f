// A snapshot is a checkout's state as content, which can be compared and written back. It has two parts.
//
// What git would commit goes into two trees, one for the index and one for the files. Trees can be merged, so an undo
// can take one change out and leave later edits in. This file makes them, always in a copy of the index.
//
// Git's view is not all that is on disk: a filter strips a notebook's outputs, line ends are converted, most modes are
// dropped, and ignored files are not seen. `kept_files.ts` finds those bytes wherever a step is about to write.
// `store.ts` holds both parts out of reach of `git gc`, for as long as a record or a trash entry claims them.

import { failedBecause } from "../git/failure.ts";
import { type CheckoutStatus, listAssumedUnchanged } from "../git/read/checkout.ts";
import { writeInternalCommit } from "../git/read/commits.ts";
import { treeOf } from "../git/read/refs.ts";
import type { Scratch } from "../git/read/scratch.ts";
import { ScratchIndex } from "../git/read/scratch_index.ts";
import { diffTrees, mergeTrees } from "../git/read/trees.ts";
import { readUnusualEntries, SUBMODULE_MODE } from "../git/storage/index_file.ts";
import { exists } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { inTheWayOfWrites, writesOf } from "./kept_files.ts";

/** The trees of a checkout's index and of its files. */
export interface Trees {
  index: string;
  files: string;
}

/** Marks in the index, which no tree can hold. */
export interface Marks {
  assumedUnchanged: string[];
  intentToAdd: string[];
}

export const NO_MARKS: Marks = { assumedUnchanged: [], intentToAdd: [] };

/** A checkout as git sees it. */
export interface CheckoutState {
  branch: string | null;
  head: string | null;
  /** Null if the index and the files are as in `head`. `stash` is a commit with both trees, shaped as a stash entry. */
  edits: (Trees & Marks & { stash: string }) | null;
}

/**
 * Takes a checkout's index and tracked files, and changes neither. Edits that `git status` is told to pass over count.
 * So do the `untracked` paths, and whatever else lies where one of the trees `comparedWith` has a file.
 */
export async function takeSnapshot(
  { path, gitDir, branch, head, changed, conflicted, intentToAdd }: CheckoutStatus,
  { comparedWith = [], untracked = [] }: { comparedWith?: string[]; untracked?: string[] } = {},
): Promise<CheckoutState> {
  const isThere = (file: string): boolean => exists(join(path, file));
  const unusual = await readUnusualEntries(path, gitDir);
  const hidden = unusual.filter((entry) => entry.hidden && entry.mode !== SUBMODULE_MODE && isThere(entry.path));
  const others = untracked.filter(isThere);
  for (const tree of head ? new Set(comparedWith) : []) others.push(...await inTheWayOf(path, head ?? "", tree));
  if (head && !changed.length && !hidden.length && !others.length) return { branch, head, edits: null };

  using copy = new ScratchIndex(path, { copyOf: gitDir });
  // A tree cannot hold a conflict, so those paths count as not staged.
  await copy.unstage(conflicted);
  const index = await copy.writeTree();
  await copy.setEntries(hidden);
  await copy.stageTracked([...others, ...conflicted.filter(isThere)]);
  // The commit that a submodule is at is not a file of this checkout, so its entry stays as the index has it.
  await copy.setEntries(unusual.filter(({ mode, stage }) => mode === SUBMODULE_MODE && stage === 0));
  const files = await copy.writeTree();
  const assumedUnchanged = hidden.length ? await listAssumedUnchanged(path) : [];
  return await stateOf(path, { branch, head }, { index, files }, { assumedUnchanged, intentToAdd });
}

/**
 * A tree with every blob of the index in `gitDir`, for a worktree whose files go to the trash as they are. The copy of
 * the index is made at `file`. Null if git cannot read that index.
 */
export async function snapshotIndex(gitDir: string, file: string): Promise<string | null> {
  using copy = new ScratchIndex(gitDir, { copyOf: gitDir, file, git: { env: { GIT_DIR: gitDir } } });
  try {
    return await copy.writeTree();
  } catch (error) {
    if (failedBecause(error, "damaged-index", "not-a-repository")) {
      return null;
    }
    const sides = await copy.conflicts();
    if (!sides.length) throw error;
    // A tree cannot hold a conflict, so each side moves to a path of its own.
    await copy.setEntries(
      sides.flatMap((side, n) => [{ ...side, mode: "0" }, { ...side, path: `.gw-conflicts/${n}` }]),
    );
    return await copy.writeTree();
  }
}

/** Stages all that git would commit, but for the folders `without`. Its objects go to `scratch`, so nothing is kept. */
export async function snapshotForComparing(
  scratch: Scratch,
  checkout: Pick<CheckoutStatus, "path" | "gitDir">,
  without: string[],
): Promise<ScratchIndex> {
  const copy = scratch.copyIndex(checkout);
  await copy.stageAll(without);
  return copy;
}

/** What is on disk where going from the tree `from` to `to` would put something new. */
export async function inTheWayOf(path: string, from: string, to: string): Promise<string[]> {
  const added = [...await diffTrees(path, from, to)].filter(([, { before }]) => before === null);
  return inTheWayOfWrites(path, writesOf(new Map(added)));
}

/** The state of a checkout at `head` that has these trees. */
export async function stateOf(
  path: string,
  { branch, head }: Pick<CheckoutState, "branch" | "head">,
  { index, files }: Trees,
  marks: Marks | null,
): Promise<CheckoutState> {
  if (head && index === files && index === await treeOf(path, head)) return { branch, head, edits: null };
  const parents = head ? [head] : [];
  const staged = await writeInternalCommit(path, index, parents, "gw: the index");
  const stash = await writeInternalCommit(path, files, [...parents, staged], "gw: uncommitted changes");
  const { assumedUnchanged = [], intentToAdd = [] } = marks ?? {};
  return { branch, head, edits: { index, files, stash, assumedUnchanged, intentToAdd } };
}

export async function treesOf(path: string, { head, edits }: CheckoutState): Promise<Trees> {
  if (edits) return edits;
  const tree = await treeOf(path, head ?? "");
  return { index: tree, files: tree };
}

/**
 * Makes the change from `from` to `to` in `state`'s trees. The `conflicts` are those of the files, or else of the
 * index.
 */
export async function applyChange(
  path: string,
  state: Trees,
  from: Trees,
  to: Trees,
): Promise<Trees & { conflicts: string[]; filesFit: boolean }> {
  const files = await mergeTrees(path, from.files, to.files, state.files);
  const index = await mergeTrees(path, from.index, to.index, state.index);
  const filesFit = !files.conflicts.length;
  return {
    files: files.tree,
    index: index.conflicts.length ? to.index : index.tree,
    conflicts: filesFit ? index.conflicts : files.conflicts,
    filesFit,
  };
}

/** The trees that `state`'s edits give on top of `commit`. */
export async function carryEdits(path: string, state: CheckoutState, commit: string): ReturnType<typeof applyChange> {
  const clean = (head: string | null): Promise<Trees> => treesOf(path, { branch: null, head, edits: null });
  return await applyChange(path, await treesOf(path, state), await clean(state.head), await clean(commit));
}
