// Whatever gw does to a repository is a series of changes. Each kind of change has a file or a folder here, with its
// schema, the function that makes it, and a `Kind` that compares, reverses and describes it. `kinds.ts` lists them.
// This file says what they can count on: the transaction that records them, and the reversal that asks for one back.

import { gitDirOf } from "../../git/storage/git_dir.ts";
import { takeLock, type WorkspaceLock } from "../../git/storage/workspace_lock.ts";
import { isMisplaced } from "../../repository/moved.ts";
import type { Repository } from "../../repository/repository.ts";
import { worktreeAround } from "../../repository/worktrees.ts";
import type { Fingerprints } from "../../snapshots/disk.ts";
import type { Claims } from "../../snapshots/store.ts";
import { GwError } from "../../sys/errors.ts";
import { bestEffort, exists, isFolder } from "../../sys/files.ts";
import { ancestors, isWithin } from "../../sys/path.ts";

/** `path` is the worktree, or for a ref or config a folder of the repository. */
export interface Change {
  kind: string;
  path: string;
}

export type RepositoryPart = "refs" | "gitConfig" | "worktrees";

/** What the function that makes a change is given. */
export interface Step<C extends Change> {
  /** Keeps what a reversal will need. */
  claims: Claims;
  /** Writes a fuller account of the change to disk, before the step goes on. */
  amend(change: C): void;
}

/**
 * The right to change a repository. Each change is written down before it is made, so no command needs a roll-back of
 * its own.
 */
export interface Transaction {
  readonly repo: Repository;
  /** Its id and its command in the history. */
  readonly id: string;
  readonly command: string;
  /** What the whole operation has changed so far and not taken back, oldest first. */
  readonly changes: readonly Change[];

  /**
   * Writes `change` down and runs `make`, which may give a fuller account of it. `touches` is what must be read again.
   */
  change<C extends Change>(
    change: C,
    touches: RepositoryPart[],
    make: (step: Step<C>) => Promise<C | void> | void,
  ): Promise<void>;
  /**
   * Runs `steps` as a part with its own holds, and reverses their changes if they throw. Never call it under the lock.
   */
  allOrNothing<T>(steps: (part: Transaction) => Promise<T>): Promise<T>;
  /**
   * Runs `steps` as such a part, and reverses their changes in any case.
   * @throws also if that fails, which leaves them to the roll-back of this part.
   */
  temporarily<T>(steps: (part: Transaction) => Promise<T>): Promise<T>;
  /**
   * From now on, no roll-back or recovery reverses the changes so far. For just before a step that nothing can reverse.
   */
  letChangesStand(): void;
  /**
   * Takes the changes at `path` that do not stand yet out of the record, so that nothing reverses them. For a temporary
   * change that the user has committed on top of, once the command has dealt with that itself.
   */
  forget(path: string): void;
  /**
   * Keeps every other gw away from the checkouts at `paths`, until this part has ended or been rolled back. Says
   * whether it had to wait for one.
   */
  hold(...paths: string[]): Promise<boolean>;
  /**
   * Comes before a second hold. Only one transaction at a time may have several, so that no two wait for each other.
   */
  allowSeveralHolds(): Promise<void>;
  /** Notes something that an undo does not reverse, as a sentence for that time. */
  note(note: string): void;
  /** Notes a worktree in which `gw undo --last` is to find this operation, such as the one that the shell goes to. */
  concerns(worktree: { name: string; path: string }): void;
  /** Notes uncommitted files as the operation leaves them in a worktree, so that an undo can tell later edits. */
  leaves(path: string, files: Fingerprints): void;
}

/** The note for an operation that has run the user's hooks. */
export const HOOKS_STAY = "What its hooks did elsewhere is not reversed.";

/** A transaction that holds the repository's lock. */
export interface Locked extends WorkspaceLock {
  readonly transaction: Transaction;
  readonly repo: Repository;
}

export async function lockRepository(transaction: Transaction): Promise<Locked> {
  const { repo } = transaction;
  return { ...await takeLock(repo.workspace), transaction, repo };
}

/** Says that later work is in the way of a reversal, which has changed nothing. */
export class Obstacle extends GwError {}

/**
 * The signs that someone has built on a change, for which a reversal looks only when it is told to:
 * uncommitted edits, commits in a worktree that was never ready, a worktree that is no longer in its place,
 * a push of the result, a push of a tag, and a deleted branch whose commits only the result still holds.
 */
export type LaterWork = "edits" | "commits" | "move" | "push" | "pushed tag" | "deleted source";

/** A request to take one change back. */
export interface Reversal {
  /** Records what the reversal itself changes. */
  transaction: Transaction;
  /** False if the change was begun, and may have stopped anywhere. */
  finished: boolean;
  /** Its operation was completed, so the user has seen the result. */
  stood: boolean;
  /** What the change has kept. Its objects are back in the repository already. */
  claims: Claims;
  /** All the changes of its operation. */
  operation: readonly Change[];
  /** What its operation left uncommitted in a worktree. Null if it noted nothing there. */
  left(path: string): ReadonlyMap<string, string | null> | null;
  /** The record is from gw 0.2, which did not note what an operation left. */
  isOld: boolean;
  heeds(sign: LaterWork): boolean;
  /** Holds the worktree, takes the lock for the rest of this reversal, and reads the repository again. */
  lock(): Promise<Locked>;
  /** Compares another change in this one's stead, as a branch's own when its worktree is gone. */
  compareAs<C extends Change>(change: C): Promise<Comparison>;
}

/** How things are now, against what a change found and left. The fourth answer, "built on", is a thrown `Obstacle`. */
export type Comparison =
  | { answer: "as before" }
  | { answer: "as left" | "half made"; reverse(): Promise<void> };

export const AS_BEFORE: Comparison = { answer: "as before" };

export function asLeft(reverse: () => Promise<unknown>): Comparison {
  return { answer: "as left", reverse: async () => void await reverse() };
}

export function halfMade(reverse: () => Promise<unknown>): Comparison {
  return { answer: "half made", reverse: async () => void await reverse() };
}

/** What a description may draw on. */
export interface Context {
  /** All the changes that are being reversed, newest first. */
  all: readonly Change[];
  nameOf(path: string): string;
  showPath(path: string): string;
}

export interface Kind<C extends Change> {
  /**
   * Looks, and changes nothing. It goes by contents, and never by a file's time.
   * @throws an `Obstacle` if someone has built on the change.
   */
  compare(change: C, reversal: Reversal): Promise<Comparison>;
  /** Tidies up after an unfinished change that cannot be reversed, because someone has built on it. */
  abandon?(change: C, reversal: Reversal): Promise<void>;
  /** What reversing it comes to, for the user. Null if that goes without saying. */
  describe(change: C, context: Context): string | null;
  /** The refs that it may write. */
  refs?(change: C): string[];
}

export function branchRefs(...branches: (string | null)[]): string[] {
  return branches.flatMap((branch) => branch === null ? [] : `refs/heads/${branch}`);
}

export function worktreeChanged(name: string): Obstacle {
  const message = `'${name}' has been removed, moved or put on another branch since.`;
  return new Obstacle("wrong-state", message, "Take that back first; `gw history` lists what gw has done.");
}

export function inOtherRepository(path: string): Obstacle {
  const hint =
    "This repository may be a copy of that one. `gw doctor --fix` makes it let go of the original's worktrees.";
  return new Obstacle("protected", `${path} belongs to another repository.`, hint);
}

/** @throws if the worktree at `path` is listed here and yet another repository's, as in a copy of that repository. */
export function requireOwnWorktree({ worktrees }: Repository, path: string): void {
  const worktree = worktreeAround(worktrees, path);
  if (worktree && isMisplaced(worktree)) throw inOtherRepository(worktree.path);
}

/** Whether `path` is in a worktree of another repository, and in none of this one. */
export function belongsElsewhere({ workspace }: Repository, path: string): boolean {
  const owners = [...ancestors(path)].flatMap((folder) => bestEffort(() => gitDirOf(folder)) ?? []).filter(isFolder);
  return exists(path) && owners.length > 0 && ![path, ...owners].some((one) => isWithin(workspace.gitDir, one));
}
