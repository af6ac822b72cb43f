import { treeOf } from "../git/read/refs.ts";
import { operationUnderWay } from "../git/storage/operation.ts";
import type { Repository } from "../repository/repository.ts";
import { isReady, type Worktree } from "../repository/worktrees.ts";
import { findBaseName } from "../status/base.ts";
import { HOOKS_STAY, type Transaction } from "../transaction/changes/change.ts";
import { transact, type TransactOptions } from "../transaction/transaction.ts";
import { hookCommands, runHooks } from "./run.ts";

/** Tells `update.post` the commit whose files the worktree had before. */
export const OLD_HEAD_VARIABLE = "GW_OLD_HEAD";

/**
 * As `transact`, for an operation that brings commits in. Afterwards `update.post` runs once in each worktree whose
 * files it has changed. The record says which those are, so a commit that someone else makes meanwhile does not count.
 */
export async function transactUpdate<T>(
  repo: Repository,
  command: string,
  steps: (transaction: Transaction) => Promise<T>,
  options?: TransactOptions,
): Promise<T> {
  let changed = new Map<Worktree, string>();
  const result = await transact(repo, command, async (transaction) => {
    const result = await steps(transaction);
    if (hookCommands(repo, "hooks.update.post").length) changed = await findChangedWorktrees(transaction);
    if (changed.size) transaction.note(HOOKS_STAY);
    return result;
  }, options);
  for (const [worktree, head] of changed) {
    const subject = {
      ...worktree,
      base: await findBaseName(repo, worktree.branch),
      env: { [OLD_HEAD_VARIABLE]: head },
    };
    await runHooks(repo, "hooks.update.post", "post_update", subject);
  }
  return result;
}

/** Each with the commit that it had before. One that has stopped at a conflict is not ready for a hook. */
async function findChangedWorktrees({ repo, changes }: Transaction): Promise<Map<Worktree, string>> {
  const { isKnown } = await import("../transaction/changes/kinds.ts");
  // A commit moves HEAD to the files that are there already.
  const moves = changes.filter(isKnown).flatMap((change) =>
    change.kind === "checkout" && change.step.action !== "commit" ? change : []
  );
  const changed = new Map<Worktree, string>();
  for (const worktree of repo.worktrees.filter((one) => isReady(one) && !operationUnderWay(one.gitDir))) {
    const own = moves.filter(({ path }) => path === worktree.path);
    const [before, after] = [own[0]?.before.head, own.at(-1)?.after?.head];
    if (before && after && await treeOf(repo.root, before) !== await treeOf(repo.root, after)) {
      changed.set(worktree, before);
    }
  }
  return changed;
}
