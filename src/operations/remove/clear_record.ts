import type { Batch } from "../../history/trash/entries.ts";
import { trashWorktree } from "../../history/trash/put.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { judgeWorktrees } from "../../status/judge.ts";
import { cmd, count } from "../../sys/words.ts";

/**
 * Moves the record of a worktree whose folder is gone to the trash, in passing. The trash expires, so it warns of work
 * that only the record holds. Needs the lock.
 */
export async function clearRecord(repo: Repository, stale: Worktree, batch: Batch): Promise<void> {
  const worktree = { ...stale, missing: true };
  const [verdict] = await judgeWorktrees(repo, [worktree]);
  const staysOnBranch = worktree.detachedAt === null && count(verdict?.status.unpushed ?? 0, "unpushed commit");
  const held = verdict?.status.unsaved.filter((what) => what !== staysOnBranch) ?? [];
  const { id } = await trashWorktree(repo, worktree, { batch });
  if (!held.length) return;
  repo.reporter.warn(
    `The record of '${worktree.name}' held work that is now only in the trash: ${held.join(", ")}.`,
    `Bring it back within ${count(repo.settings.trashDays, "day")}, with ${cmd`gw undo ${id} --as rescued`}.`,
  );
}
