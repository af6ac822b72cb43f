import { writeInternalCommit } from "../git/read/commits.ts";
import { gitDirOf } from "../git/storage/git_dir.ts";
import { type IndexEntry, readUnusualEntries, SUBMODULE_MODE } from "../git/storage/index_file.ts";
import { treeOf } from "../git/read/refs.ts";
import { fields, git } from "../git/run.ts";
import { parseStatus } from "../git/read/status.ts";
import { diffTrees, mergeTrees, scratchIndex, unquotePath } from "../git/read/trees.ts";
import type { CheckoutState } from "../transaction/changes/kinds.ts";
import { exists, isOccupied, lstat } from "../sys/files.ts";
import { ancestors, join } from "../sys/path.ts";

/** A checkout as it is now. Untracked files are not looked for. */
export interface CheckoutStatus {
  path: string;
  gitDir: string;
  branch: string | null;
  head: string | null;
  /** Staged, unstaged or in conflict. */
  changed: string[];
  conflicted: string[];
  intentToAdd: string[];
}

/** The trees of a checkout's index and of its files. */
export interface Trees {
  index: string;
  files: string;
}

export async function readCheckout(path: string): Promise<CheckoutStatus> {
  const what = ["--branch", "--no-ahead-behind", "--no-renames", "--untracked-files=no", "--ignore-submodules=dirty"];
  // Naming .git keeps git from climbing to an enclosing repository when this one is broken.
  const env = { GIT_OPTIONAL_LOCKS: "0", GIT_DIR: ".git", GIT_WORK_TREE: "." };
  const output = await git(path, ["status", "--porcelain=v2", "-z", ...what], { env });
  const lines = fields(output, "\0");
  const header = (name: string): string | null =>
    lines.find((line) => line.startsWith(`# branch.${name} `))?.match(/ (?!\((?:initial|detached)\)$)(\S+)$/)?.[1] ??
      null;
  const { changed, conflicted } = parseStatus(output);
  return {
    path,
    gitDir: gitDirOf(path) ?? path,
    branch: header("head"),
    head: header("oid"),
    changed: [...conflicted, ...changed],
    conflicted,
    intentToAdd: parseStatus(lines.filter((line) => line.startsWith("1 .A ")).join("\0")).changed,
  };
}

/**
 * Stores a checkout's index and edited files as trees, and changes neither. Edits that `git status` is told to pass
 * over count. So do the `untracked` paths, and whatever else lies where one of the trees `comparedWith` has a file.
 */
export async function takeSnapshot(
  { path, gitDir, branch, head, changed, conflicted, intentToAdd }: CheckoutStatus,
  { comparedWith = [], untracked = [] }: { comparedWith?: string[]; untracked?: string[] } = {},
): Promise<CheckoutState> {
  const isThere = (file: string): boolean => exists(join(path, file));
  const unusual = await readUnusualEntries(path, gitDir);
  const hidden = unusual.filter((entry) => entry.hidden && entry.mode !== SUBMODULE_MODE && isThere(entry.path));
  const extra = untracked.filter(isThere);
  for (const tree of head ? new Set(comparedWith) : []) extra.push(...await inTheWayOf(path, head ?? "", tree));
  if (head && !changed.length && !hidden.length && !extra.length) return { branch, head, edits: null };

  using scratch = scratchIndex(path, gitDir);
  const setEntries = (entries: IndexEntry[]): Promise<unknown> | false =>
    entries.length > 0 && scratch.git(
      ["update-index", "-z", "--index-info"],
      entries.map(({ mode, object, path }) => `${mode} ${object}\t${path}\0`).join(""),
    );
  // A tree cannot hold a conflict, so those paths count as not staged.
  if (conflicted.length) await scratch.git(["reset", "--quiet", "--no-refresh", "--", ...conflicted]);
  const index = await scratch.git(["write-tree"]);
  // Setting an entry again drops its marks.
  await setEntries(hidden);
  await scratch.git(["add", "--update", "--sparse"]);
  const added = [...extra, ...conflicted.filter(isThere)];
  const fromInput = ["--pathspec-from-file=-", "--pathspec-file-nul"];
  if (added.length) await scratch.git(["add", "--force", "--sparse", ...fromInput], added.join("\0"));
  // Where a submodule's own HEAD is, is not a file of this checkout.
  await setEntries(unusual.filter(({ mode, stage }) => mode === SUBMODULE_MODE && stage === 0));
  const files = await scratch.git(["write-tree"]);
  const marks = hidden.length ? fields(await git(path, ["ls-files", "-v", "-z"]), "\0") : [];
  const assumedUnchanged = marks.filter((line) => /^[a-z]/.test(line)).map((line) => line.slice(2));
  return await stateOf(path, { branch, head }, { index, files }, { assumedUnchanged, intentToAdd });
}

/** What is on disk where going from the tree `from` to `to` would put a new file. */
export async function inTheWayOf(path: string, from: string, to: string): Promise<string[]> {
  const added = [...await diffTrees(path, from, to)]
    .filter(([, { before, after }]) => before === null && !after?.startsWith(SUBMODULE_MODE));
  const blockers = added.map(([file]) => unquotePath(file)).flatMap((file) =>
    [...ancestors(file)].findLast((part) => lstat(join(path, part))?.isDirectory === false) ??
      (isOccupied(join(path, file)) ? file : [])
  );
  return [...new Set(blockers)];
}

export type Marks = Pick<NonNullable<CheckoutState["edits"]>, "assumedUnchanged" | "intentToAdd">;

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

/** Makes the change from `from` to `to` in `state`'s trees. The `conflicts` are those of the files, or else of the index. */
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
