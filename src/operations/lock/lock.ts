import { git } from "../../git/run.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { GwError } from "../../sys/errors.ts";
import { requireReady } from "../../repository/match.ts";
import { findWorktree, refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";

/** Sets git's own lock on a worktree, with a reason that may be empty; or with null lifts it. Safe to repeat. */
export async function setWorktreeLock(repo: Repository, worktree: Worktree, reason: string | null): Promise<void> {
  if (worktree.main) {
    throw new GwError(
      "protected",
      "The main worktree cannot be locked or unlocked.",
      "It is never removed anyway. Name another worktree.",
    );
  }
  await withLock(repo.workspace, async () => {
    await refreshWorktrees(repo);
    worktree = findWorktree(repo, worktree.path);
    if (isIncomplete(worktree)) requireReady(worktree);
    const isLocked = worktree.lockReason !== null;
    if (isLocked && (reason === "" || reason === worktree.lockReason)) return;
    if (isLocked) await git(repo.root, ["worktree", "unlock", "--", worktree.path]);
    if (reason !== null) {
      await git(repo.root, ["worktree", "lock", ...reason ? ["--reason", reason] : [], "--", worktree.path]);
    }
  });
  await refreshWorktrees(repo);
}
