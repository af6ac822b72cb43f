// The branches of `gw merge --queue`, in the order in which they land, and what has become of each.

import { isPermanent } from "../../repository/protection.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findBases } from "../../status/base.ts";
import { type Failure, toFailure } from "../../sys/errors.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import type { RemovalResult } from "../remove/apply.ts";
import { EditedDuringCheck } from "./check.ts";
import { type Landed, runPostHooks } from "./land.ts";
import type { MergeOptions, MergePlan, QueuePlace } from "./plan.ts";

/** What became of one worktree of a queue. */
export interface QueueResult {
  name: string;
  path: string;
  branch: string | null;
  target: string;
  outcome: "landed" | "would-land" | "conflict" | "check-failed" | "skipped";
  commits: MergePlan["commits"];
  removal: RemovalResult | null;
  /** Why it has not landed. */
  reason?: string;
  /** Missing for one that was skipped only because of its parent. */
  error?: Failure;
}

export interface Entry {
  worktree: Worktree;
  target: string;
  /** The nearest branch of the queue that it stands on. */
  parent?: Entry;
  /** It lands where that parent does. Otherwise another branch lies between the two, and is its target. */
  followsParent: boolean;
}

/** Parents come before their children, and otherwise the order stays as it was given. */
export async function orderQueue(repo: Repository, worktrees: Worktree[]): Promise<Entry[]> {
  const bases = await findBases(repo, worktrees.map(({ branch }) => branch));
  const entries = new Map<Worktree, Entry>();
  const visit = (worktree: Worktree, seen: Worktree[]): Entry => {
    const { below = [], base } = bases.get(worktree.branch) ?? {};
    const stack = below.filter(({ name, local }) => local && !isPermanent(repo, name));
    const [queued] = stack.flatMap(({ name }) => worktrees.filter((one) => one.branch === name && !seen.includes(one)));
    const parent = queued && (entries.get(queued) ?? visit(queued, [...seen, queued]));
    const depthOf = (branch?: string | null): number => below.findIndex(({ name }) => name === branch);
    const followsParent = queued !== undefined && depthOf(queued.branch) <= depthOf(base?.name);
    const entry = {
      worktree,
      parent,
      followsParent,
      target: parent && followsParent ? parent.target : base?.name ?? "",
    };
    entries.set(worktree, entry);
    return entry;
  };
  for (const worktree of worktrees) if (!entries.has(worktree)) visit(worktree, [worktree]);
  return [...entries.values()];
}

export function outcomeOf(error: unknown): QueueResult["outcome"] {
  const { code } = toFailure(error);
  if (code === "hook-failed" || error instanceof EditedDuringCheck) return "check-failed";
  return code === "conflict" ? code : "skipped";
}

export class Queue {
  /** The worktrees that a check has run in. */
  readonly checked = new Set<Entry>();
  readonly #results = new Map<Entry, QueueResult>();

  constructor(
    readonly repo: Repository,
    readonly entries: Entry[],
    readonly options: MergeOptions,
    private readonly onResult: (result: QueueResult) => void,
  ) {}

  get pending(): Entry[] {
    return this.entries.filter((entry) => !this.#results.has(entry));
  }

  get results(): QueueResult[] {
    return this.entries.flatMap((entry) => this.#results.get(entry) ?? []);
  }

  /** What `planMerge` needs to know of an entry. */
  request(entry: Entry): [MergeOptions, QueuePlace] {
    const { target, followsParent } = entry;
    const heads = this.pending.filter((other) => other.target === target)
      .flatMap(({ worktree }) => branchTip(this.repo, worktree.branch) ?? []);
    return [{ ...this.options, target: followsParent ? target : undefined }, {
      followsParent,
      heads,
      wasChecked: this.checked.has(entry),
    }];
  }

  settle(entry: Entry, result: Pick<QueueResult, "outcome"> & Partial<QueueResult>): void {
    const { worktree: { name, path, branch }, target } = entry;
    const whole = { name, path, branch, target, commits: [], removal: null, ...result };
    this.#results.set(entry, whole);
    this.onResult(whole);
  }

  /** Lets a landing stand whatever becomes of the rest, and runs its `post` hooks. */
  async keep(transaction: Transaction, landings: [Entry, Landed][]): Promise<void> {
    transaction.letChangesStand();
    for (const [entry, { result: { commits, removal } }] of landings) {
      this.settle(entry, { outcome: "landed", commits, removal });
    }
    for (const [, landed] of landings) await runPostHooks(this.repo, landed);
  }

  /** Takes an entry out of the queue, with all that stand on it. Ctrl-C is thrown on. */
  setAside(entry: Entry, thrown: unknown): void {
    const error = toFailure(thrown);
    if (!this.pending.includes(entry)) return;
    this.settle(entry, { outcome: outcomeOf(thrown), reason: error.message.split("\n")[0], error });
    const gone = new Set([entry]);
    for (const child of this.pending) {
      if (!child.parent || !gone.has(child.parent)) continue;
      gone.add(child);
      this.settle(child, { outcome: "skipped", reason: `Its parent '${child.parent.worktree.name}' has not landed.` });
    }
  }
}
