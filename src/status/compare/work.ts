// Compares worktrees with their bases and with each other, for `gw diff`, `gw conflicts` and `gw list --full`. A
// worktree's work is its commits since its fork, plus what `git add --all` would commit. That is staged and merged in
// a temporary object store, so comparing leaves no trace in the repository and keeps nothing.

import type { DiffSubject } from "../../git/read/diff.ts";
import { divertLfs, Scratch } from "../../git/read/scratch.ts";
import { emptyTreeId } from "../../git/read/trees.ts";
import { withoutOwnLinks } from "../../repository/own_links.ts";
import { homeWorktree, type Repository } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { snapshotForComparing } from "../../snapshots/snapshot.ts";
import { isFolder } from "../../sys/files.ts";
import type { Fork } from "./forks.ts";

/** What a worktree has not committed. */
export interface Edits {
  /** Changed, deleted and untracked files. */
  files: string[];
  /** Other repositories and worktrees inside it, and gw's own links, which are not its work. */
  foreign: string[];
}

export const NO_EDITS: Edits = { files: [], foreign: [] };

/** The store in which comparisons keep uncommitted work. */
export function openScratch(repo: Repository): Scratch {
  const home = homeWorktree(repo)?.path;
  return new Scratch(repo.workspace.gitDir, home && isFolder(home) ? home : repo.root);
}

/** Until the result is disposed of, looking at edited files leaves no copies of them in the repository's LFS store. */
export function withoutLfsCopies(repo: Repository): Disposable {
  return divertLfs(openScratch(repo));
}

/** A worktree whose folder is gone or half made has only its commits. */
export async function readEdits(scratch: Scratch, worktree: Worktree): Promise<Edits> {
  if (worktree.missing || isIncomplete(worktree)) return NO_EDITS;
  const paths = await scratch.listEdits(worktree);
  const files = new Set(withoutOwnLinks(worktree.path, worktree.gitDir, paths.filter((path) => !path.endsWith("/"))));
  return { files: [...files], foreign: paths.filter((path) => !files.has(path)) };
}

/** The tree that committing everything in the worktree would make. */
export async function writeWorkTree(scratch: Scratch, worktree: Worktree, { foreign }: Edits): Promise<string> {
  return await (await snapshotForComparing(scratch, worktree, foreign)).writeTree();
}

/**
 * What a worktree's changes are counted from: its fork, or the empty tree if it has none. If it has commits from both a
 * parent and the trunk, that is a merge of the two in `scratch`.
 */
export async function startOf(scratch: Scratch, { forkedAt, alsoFrom }: Fork): Promise<string> {
  let start = forkedAt ?? await emptyTreeId(scratch.cwd);
  for (const other of alsoFrom) {
    const merges = await scratch.merge([[start, other]]);
    [start = other] = await scratch.commit(merges.map(({ tree }) => ({ tree, parents: [start, other] })));
  }
  return start;
}

/** The diff of all that a worktree changed since its fork. */
export async function prepareDiff(scratch: Scratch, fork: Fork): Promise<DiffSubject> {
  const { worktree } = fork;
  const { options } = await snapshotForComparing(scratch, worktree, (await readEdits(scratch, worktree)).foreign);
  return { cwd: worktree.path, range: await startOf(scratch, fork), options };
}
