// `gw lock` and `gw unlock` set git's own lock on a worktree, so that neither gw nor git removes, moves or prunes it.

import { requireReady } from "../../repository/match.ts";
import { findWorktree, refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { lockRepository } from "../../transaction/changes/change.ts";
import { changeLock } from "../../transaction/changes/lock.ts";
import { transact } from "../../transaction/transaction.ts";

/** Sets git's own lock on a worktree, with a reason that may be empty; or with null lifts it. Safe to repeat. */
export async function setWorktreeLock(repo: Repository, worktree: Worktree, reason: string | null): Promise<void> {
  // Git reads a reason without the space around it.
  reason &&= reason.trim();
  if (worktree.main) {
    throw new GwError(
      "protected",
      "The main worktree cannot be locked or unlocked.",
      "It is never removed anyway. Name another worktree.",
    );
  }
  await transact(repo, reason === null ? "unlock" : "lock", async (transaction) => {
    using locked = await lockRepository(transaction);
    await refreshWorktrees(repo);
    const now = findWorktree(repo, worktree.path);
    if (isIncomplete(now)) requireReady(now);
    // Locking again without a reason keeps the reason that is there.
    const isAsWanted = now.lockReason === reason || (reason === "" && now.lockReason !== null);
    if (!isAsWanted) await changeLock(locked, now, reason);
  });
}
