// A conflict that `gw update --stack` leaves open for the user, and how the next run goes on from it.

import { refresh } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { continueRebase } from "../../transaction/changes/checkout/continue.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { noteForcedPush } from "./rewriting.ts";

export function openConflict({ name, path }: Worktree, files: string[]): GwError {
  return new GwError(
    "conflict",
    `The rebase of '${name}' has stopped at a conflict in ${listSome(files)}.`,
    `Resolve it in ${path}, \`git add\` the files, and run \`gw update --stack\` again. ` +
      `${cmd`git -C ${path} rebase --abort`} gives it up.`,
  );
}

/**
 * Finishes each rebase of one of `branches` that gw began and left to the user.
 * @throws if a conflict is still unresolved, or another comes up.
 */
export async function finishOpenRebases(transaction: Transaction, branches: string[]): Promise<void> {
  const { repo } = transaction;
  const detached = repo.worktrees.filter(({ branch, detachedAt }) => detachedAt && branch && branches.includes(branch));
  for (const worktree of detached) {
    const done = await transaction.allOrNothing((part) => continueRebase(part, worktree));
    if (!done) continue;
    if (done.conflicts.length) throw openConflict(worktree, done.conflicts);
    await refresh(repo);
    await transaction.allOrNothing((part) => followWithSubmodules(part, worktree, done.from));
    repo.reporter.note(`Finished the rebase of '${worktree.name}'.`);
    await noteForcedPush(repo, worktree.branch, done.from);
  }
}
