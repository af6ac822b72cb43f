import { git, type GitOptions } from "../../git/run.ts";
import { Scratch } from "../../git/read/scratch.ts";
import { withoutOwnLinks } from "../../repository/own_links.ts";
import { homeWorktree, type Repository } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { isFolder } from "../../sys/files.ts";
import type { Fork } from "./forks.ts";

/** What a worktree has not committed. */
export interface Edits {
  /** Changed, deleted and untracked files. */
  files: string[];
  /** Other repositories and worktrees inside it, and gw's own links, which are not its work. */
  foreign: string[];
}

/** What a worktree did to a file since its fork. A binary file has no lines. */
export interface FileChange {
  path: string;
  added: number;
  deleted: number;
}

export const NO_EDITS: Edits = { files: [], foreign: [] };

/** The store in which comparisons keep uncommitted work. */
export function openScratch(repo: Repository): Scratch {
  const home = homeWorktree(repo)?.path;
  return new Scratch(repo.workspace.gitDir, home && isFolder(home) ? home : repo.root);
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
  return await git(worktree.path, ["write-tree"], await scratch.stage(worktree, foreign));
}

/** What a worktree's changes are counted from: its fork, or the empty tree if it has none. */
export async function startOf(scratch: Scratch, { forkedAt }: Fork): Promise<string> {
  return forkedAt ?? await git(scratch.cwd, ["hash-object", "-t", "tree", "--stdin"], { input: "" });
}

/** The arguments and options with which `git diff`, run in the worktree, shows all that it changed since its fork. */
export async function prepareDiff(scratch: Scratch, fork: Fork): Promise<{ args: string[]; options: GitOptions }> {
  const { foreign } = await readEdits(scratch, fork.worktree);
  return { args: ["diff", await startOf(scratch, fork)], options: await scratch.stage(fork.worktree, foreign) };
}

/** The flags whose output `parseNumstat` takes. */
export const NUMSTAT: readonly string[] = ["--numstat", "-z", "--find-renames"];

export function parseNumstat(output: string): FileChange[] {
  // A renamed file has an empty path, and then its old and its new one.
  return [...output.matchAll(/(\d+|-)\t(\d+|-)\t(?:\0[^\0]+\0)?([^\0]+)\0/g)]
    .map(([, added, deleted, path = ""]) => ({ path, added: Number(added) || 0, deleted: Number(deleted) || 0 }));
}
