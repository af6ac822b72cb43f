// The one way in which a change is taken back. Its kind compares, and gives one of four answers. The table below says
// what each occasion does with that answer, so no kind needs to know why it is being asked.

import { isWorktreeTop } from "../git/storage/git_dir.ts";
import { isOwnPath, refresh, type Repository } from "../repository/repository.ts";
import { Claims } from "../snapshots/store.ts";
import { ancestors, dirname } from "../sys/path.ts";
import {
  AS_BEFORE,
  belongsElsewhere,
  type Change,
  type Comparison,
  inOtherRepository,
  type LaterWork,
  type Locked,
  lockRepository,
  Obstacle,
  type Reversal,
  type Transaction,
} from "./changes/change.ts";
import { kindOf } from "./changes/kinds.ts";
import { clearDeadLocks } from "./dead_locks.ts";
import { claimsPath, type OperationRecord, type RecordedChange } from "./log/record.ts";

export type Occasion = "roll-back" | "recovery" | "undo";

type Answer = Comparison | { answer: "built on"; obstacle: Obstacle };

interface Rules extends Record<Answer["answer"], "skip" | "reverse" | "leave" | "refuse"> {
  heeds: LaterWork[];
}

/**
 * A roll-back comes at once, so nobody has had time to build on anything. A recovery may come days later. Both leave a
 * change that has been built on, and say so. An undo is asked for, so it can refuse, and can afford to ask the remotes.
 */
const TABLE: Record<Occasion, Rules> = {
  "roll-back": { "as before": "skip", "as left": "reverse", "half made": "reverse", "built on": "leave", heeds: [] },
  "recovery": {
    "as before": "skip",
    "as left": "reverse",
    "half made": "reverse",
    "built on": "leave",
    heeds: ["edits", "commits", "push", "deleted source"],
  },
  "undo": {
    "as before": "skip",
    "as left": "reverse",
    "half made": "reverse",
    "built on": "refuse",
    heeds: ["edits", "commits", "move", "push", "pushed tag"],
  },
};

/**
 * Takes one change of `record` back. Gives the obstacle if later work is in the way, and the change is left.
 * @throws that obstacle, for an undo.
 */
export async function reverseChange(
  transaction: Transaction,
  record: OperationRecord,
  recorded: RecordedChange,
  occasion: Occasion,
): Promise<Obstacle | null> {
  using request = await ask(transaction, record, recorded, occasion);
  let answer = await answerOf(() => request.compareAs(recorded.change));
  if (TABLE[occasion][answer.answer] === "reverse" && "reverse" in answer) {
    const { reverse } = answer;
    // Some later work shows only once the newer changes have been reversed.
    answer = await answerOf(() => reverse().then(() => AS_BEFORE));
  }
  if (answer.answer !== "built on") return null;
  if (TABLE[occasion][answer.answer] === "refuse") throw answer.obstacle;
  if (!request.finished) await kindOf(recorded.change).abandon?.(recorded.change, request);
  return answer.obstacle;
}

/**
 * Compares `changes`, which are newest first, without touching them, so that an operation is reversed whole or not at
 * all. Gives those that are still in effect.
 * @throws an `Obstacle` if later work is in the way of one.
 */
export async function lookAhead<C extends Change>(
  transaction: Transaction,
  record: OperationRecord,
  changes: RecordedChange<C>[],
  occasion: Occasion,
): Promise<C[]> {
  const inEffect: C[] = [];
  const [subjects, removed] = [new Set<string>(), new Set<string>()];
  for (const recorded of changes) {
    const { change } = recorded;
    const own = subjectsOf(transaction.repo, change);
    // How a worktree or a branch will be, once a newer change to it has been reversed, cannot be seen yet.
    const isHidden = own.some((subject) => subjects.has(subject)) ||
      [...ancestors(change.path)].some((at) => removed.has(at));
    if (!isHidden) {
      using request = await ask(transaction, record, recorded, occasion);
      if ((await request.compareAs(change)).answer === "as before") continue;
    }
    inEffect.push(change);
    own.forEach((subject) => subjects.add(subject));
    if (change.kind === "remove") removed.add(change.path);
  }
  return inEffect;
}

/** The checkout and the refs that a change is about. */
function subjectsOf(repo: Repository, change: Change): string[] {
  const repository = isOwnPath(repo, change.path) || !isWorktreeTop(change.path) ? "" : change.path;
  const refs = (kindOf(change).refs?.(change) ?? []).map((ref) => `${repository}:${ref}`);
  if (["ref", "config", "remote-head"].includes(change.kind)) return refs;
  // A file such as wok.toml is a part of its checkout.
  return [change.kind === "text" ? dirname(change.path) : change.path, ...refs];
}

async function answerOf(compare: () => Promise<Comparison>): Promise<Answer> {
  try {
    return await compare();
  } catch (error) {
    if (error instanceof Obstacle) return { answer: "built on", obstacle: error };
    throw error;
  }
}

/** Prepares the reversal of one change: gives git its objects back, and clears away the locks of a killed git. */
async function ask(
  transaction: Transaction,
  record: OperationRecord,
  { change, number, finished, stands }: RecordedChange,
  occasion: Occasion,
): Promise<Reversal & Disposable> {
  const { repo } = transaction;
  // A copy of a repository has the original's history, which may name the original's worktrees.
  const isForeign = record.root !== repo.root && belongsElsewhere(repo, change.path);
  const claims = new Claims(repo, claimsPath(repo.workspace, record, number));
  // A roll-back needs neither: no `git gc` has come between, and its own git has ended.
  if (occasion !== "roll-back" && !isForeign) {
    await claims.restoreObjects(isWorktreeTop(change.path) ? change.path : repo.root);
    // A new worktree is filled after its change is recorded, and the git that does so locks the branch.
    const mayHaveLocks = !stands && (!finished || change.kind === "add");
    if (mayHaveLocks) await clearDeadLocks(repo, change, kindOf(change).refs?.(change) ?? [], record);
  }
  let locked: Locked | undefined;
  const request: Reversal & Disposable = {
    transaction,
    finished: finished || stands,
    stood: stands,
    claims,
    operation: record.changes.map((one) => one.change),
    left: (path) => record.left.get(path) ?? null,
    isOld: record.version === 1,
    heeds: (sign) => TABLE[occasion].heeds.includes(sign),
    async lock() {
      if (locked) return locked;
      await transaction.hold(change.path);
      locked = await lockRepository(transaction);
      await refresh(repo, change.path);
      return locked;
    },
    async compareAs(other) {
      if (isForeign) throw inOtherRepository(change.path);
      return await kindOf(other).compare(other, request);
    },
    [Symbol.dispose]: () => locked?.release(),
  };
  return request;
}
