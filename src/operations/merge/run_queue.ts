import { transactUpdate } from "../../hooks/after_update.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { landInBatches } from "./batch.ts";
import { landBranch, noteIfBehind } from "./land.ts";
import { type MergeOptions, planMerge } from "./plan.ts";
import { type Entry, orderQueue, Queue, type QueueResult } from "./queue.ts";
import { takeMergeTurn } from "./turn.ts";

export interface QueueOptions extends Omit<MergeOptions, "target"> {
  /** Checks the branches together. */
  batch?: boolean;
}

/**
 * Lands each worktree's branch on its base, parents first, as one operation. One that cannot land is set aside with its
 * children, and the rest go on. What has landed stays, even after Ctrl-C.
 */
export async function mergeQueue(
  repo: Repository,
  worktrees: Worktree[],
  options: QueueOptions,
  onResult: (result: QueueResult) => void,
): Promise<QueueResult[]> {
  const holder = `the merge of ${listSome(worktrees.map(({ name }) => `'${name}'`), 3)}`;
  const branchesOf = async (): Promise<string[]> =>
    (await orderQueue(repo, worktrees)).flatMap(({ worktree, target }) => [worktree.branch ?? target, target]);
  using _ = options.dryRun ? null : await takeMergeTurn(repo, holder, branchesOf);
  const queue = new Queue(repo, await orderQueue(repo, worktrees), options, onResult);
  await transactUpdate(repo, "merge", async (transaction) => {
    if (options.batch && !options.dryRun) return await landInBatches(transaction, queue);
    for (let entry; (entry = queue.pending[0]);) {
      await takeNext(transaction, queue, entry).catch(queue.setAside.bind(queue, entry));
    }
  }, options);
  const landed = queue.results.filter(({ outcome }) => outcome === "landed");
  for (const target of new Set(landed.map(({ target }) => target))) await noteIfBehind(repo, target);
  return queue.results;
}

async function takeNext(transaction: Transaction, queue: Queue, entry: Entry): Promise<void> {
  const { worktree } = entry;
  if (queue.options.dryRun) {
    const { commits } = await planMerge(queue.repo, worktree, ...queue.request(entry));
    return queue.settle(entry, { outcome: "would-land", commits });
  }
  await queue.keep(transaction, [[entry, await landBranch(transaction, worktree, ...queue.request(entry))]]);
}
