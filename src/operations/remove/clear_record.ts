import type { Worktree } from "../../repository/worktrees.ts";
import { describeUnsaved } from "../../status/describe.ts";
import { judgeWorktrees } from "../../status/judge.ts";
import { cmd, count } from "../../sys/words.ts";
import type { Locked } from "../../transaction/changes/change.ts";
import { trashWorktree } from "../../transaction/changes/remove.ts";
import { newLabel } from "../../transaction/trash/entries.ts";

/**
 * Moves the record of a worktree whose folder is gone to the trash, in passing. The trash expires, so it warns of work
 * that only the record holds.
 */
export async function clearRecord(
  locked: Locked,
  stale: Worktree,
  about: Parameters<typeof newLabel>[1] = {},
): Promise<void> {
  const { transaction, repo } = locked;
  const worktree = { ...stale, missing: true };
  const [verdict] = await judgeWorktrees(repo, [worktree]);
  // Unpushed commits stay on their branch.
  const held =
    verdict?.unsaved.filter(({ kind }) => kind !== "unpushed" || worktree.detachedAt !== null).map(describeUnsaved) ??
      [];
  const { id } = await trashWorktree(locked, worktree, { label: newLabel(transaction, about) });
  if (!held.length) return;
  repo.reporter.warn(
    `The record of '${worktree.name}' held work that is now only in the trash: ${held.join(", ")}.`,
    `Bring it back within ${count(repo.settings.trashDays, "day")}, with ${cmd`gw undo ${id} --as rescued`}.`,
  );
}
