// A checkout change moves a worktree's HEAD, index and files together. `integrate.ts` has git merge, rebase or switch,
// `commit.ts` has it commit, and `write.ts` writes a state that gw has worked out itself. Each first takes a snapshot,
// and keeps the files that git could not write again.
//
// A change that ran to its end is reversed in `reverse.ts`, by merging its opposite into whatever is there now. One
// that stopped half-way is taken back in `back_out.ts`, which asks `progress.ts` how far git had got.

import * as v from "valibot";
import { type CheckoutStatus, readCheckout } from "../../../git/read/checkout.ts";
import { gitDirOf } from "../../../git/storage/git_dir.ts";
import { operationUnderWay } from "../../../git/storage/operation.ts";
import { isOwnPath, type Repository } from "../../../repository/repository.ts";
import type { KeptFile } from "../../../snapshots/kept_files.ts";
import type { CheckoutState } from "../../../snapshots/snapshot.ts";
import { GwError } from "../../../sys/errors.ts";
import { cmd } from "../../../sys/words.ts";
import { type RepositoryPart, requireOwnWorktree, type Transaction } from "../change.ts";

const [text, texts, maybe] = [v.string(), v.array(v.string()), v.nullable(v.string())];

const STATE: v.GenericSchema<CheckoutState> = v.object({
  branch: maybe,
  head: maybe,
  edits: v.nullable(v.object({ index: text, files: text, stash: text, assumedUnchanged: texts, intentToAdd: texts })),
});

const KEPT_FILE: v.GenericSchema<KeptFile> = v.object({
  file: text,
  mode: v.number(),
  digest: text,
  fromGit: maybe,
  holdsWork: v.boolean(),
});

export const CHECKOUT = v.object({
  kind: v.literal("checkout"),
  path: text,
  before: STATE,
  /**
   * Files as they were before, where git would not write them so again. After the step, only those that it has
   * replaced.
   */
  kept: v.optional(v.array(KEPT_FILE)),
  step: v.object({
    /** `reset` is gw's own move to a given state, which undo makes. */
    action: v.picklist(["fast-forward", "merge", "rebase", "switch", "commit", "reset"]),
    /** What is brought in or gone to. */
    commit: maybe,
    /** The work that it brings in, where that is not `commit` itself. */
    source: v.optional(text),
    /** The branch afterwards. */
    branch: maybe,
    message: v.optional(text),
    /** Uncommitted changes are set aside meanwhile. */
    stash: v.optional(v.boolean()),
    /** Further trees whose files the step may write. */
    trees: v.optional(texts),
  }),
  /** Missing until the step is over, and if it stopped at a conflict. */
  after: v.optional(STATE),
  /**
   * Where a conflict left HEAD, and the branch if git had got as far as moving it, since the reflog may expire.
   * `files` is the tree of what git had written, conflict markers and all.
   */
  stopped: v.optional(v.object({ head: maybe, result: maybe, files: v.optional(text) })),
  /** Where the branch's remote copies were, to tell later whether the result has been pushed. */
  published: texts,
});

export type CheckoutChange = v.InferOutput<typeof CHECKOUT>;

/** A checkout, and how to speak of it. */
export interface NamedCheckout {
  name: string;
  path: string;
}

export type HeldCheckout = CheckoutStatus & NamedCheckout;

/**
 * Holds a checkout until the current part of the transaction ends, and reads it.
 * @throws if something is under way in it, or if it is not where it was `seen`.
 */
export async function holdCheckout(
  transaction: Transaction,
  { name, path }: NamedCheckout,
  seen: Partial<Pick<CheckoutStatus, "branch" | "head">> = {},
): Promise<HeldCheckout> {
  requireOwnWorktree(transaction.repo, path);
  await transaction.hold(path);
  const checkout = await readCheckout(path);
  requireIdle(path, `'${name}'`);
  const { branch = checkout.branch, head = checkout.head } = seen;
  if (branch !== checkout.branch || head !== checkout.head) throw changedMeanwhile(name);
  return { ...checkout, name };
}

/** @throws if a merge, a rebase or the like is under way in the worktree at `path`, which `subject` names. */
export function requireIdle(path: string, subject = "It"): void {
  const underWay = operationUnderWay(gitDirOf(path) ?? path);
  if (!underWay) return;
  const hint = `Finish or abort that first; ${cmd`git -C ${path} status`} says how.`;
  throw new GwError("wrong-state", `${subject} is still ${underWay}.`, hint);
}

export function changedMeanwhile(name: string): GwError {
  return new GwError(
    "wrong-state",
    `'${name}' changed after it was checked, so it was left alone.`,
    "Run the command again.",
  );
}

/** What a change to a checkout outdates in the opened repository. A submodule's HEAD is no part of that. */
export function touchedBy(repo: Repository, { path, before, step }: CheckoutChange): RepositoryPart[] {
  if (!isOwnPath(repo, path)) return [];
  return before.branch !== null && before.branch === step.branch ? ["refs"] : ["refs", "worktrees"];
}

/** Lets `gw undo --last` find the operation in the worktree at `path`, if that is one. */
export function noteConcerned(transaction: Transaction, path: string): void {
  const worktree = transaction.repo.worktrees.find((one) => one.path === path);
  if (worktree) transaction.concerns(worktree);
}
