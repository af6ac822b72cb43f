import { isWorktreeTop } from "../git/storage/git_dir.ts";
import { unpackObjects } from "../git/storage/packs.ts";
import { withLock } from "../git/storage/workspace_lock.ts";
import { reverseConfig } from "./changes/config.ts";
import { reverseMove } from "./changes/move.ts";
import type { Reversal } from "./changes/change.ts";
import { objectsPath, type RecordedChange } from "./log/record.ts";
import { reverseText } from "./changes/text.ts";
import { reverseFiles } from "./changes/files.ts";
import { reverseCheckout, reverseRef } from "./changes/checkout/reverse.ts";
import { refresh, refreshWorktrees } from "../repository/repository.ts";
import { clearDeadLocks } from "./dead_locks.ts";
import { reverseAdd, reverseRemove, reverseRestore } from "./changes/remove.ts";

/**
 * The one way in which a change is taken back: for a roll-back, a recovery or an undo. Says whether there was anything to do.
 * @throws an `Obstacle` if that would cost later work.
 */
export async function reverseChange({ change, number }: RecordedChange, reversal: Reversal): Promise<boolean> {
  const { transaction, record, occasion } = reversal;
  const { repo } = transaction;
  const { workspace } = repo;
  if (occasion !== "roll-back") {
    await unpackObjects(isWorktreeTop(change.path) ? change.path : repo.root, objectsPath(workspace, record, number));
  }
  if (occasion === "recovery" && !reversal.finished) await clearDeadLocks(change, reversal);
  const locked = async (reverse: () => Promise<boolean>): Promise<boolean> => {
    await transaction.hold(change.path);
    return await withLock(workspace, () => refresh(repo).then(reverse));
  };
  switch (change.kind) {
    case "checkout":
      await refreshWorktrees(repo);
      return await reverseCheckout(change, reversal);
    case "ref":
      return await reverseRef(change, reversal);
    case "config":
      return await withLock(workspace, () => reverseConfig(change, reversal));
    case "text":
      return await reverseText(change, reversal);
    case "files":
      return await reverseFiles(change, reversal);
    case "add":
      return await locked(() => reverseAdd(change, reversal));
    case "move":
      return await locked(() => reverseMove(change, reversal));
    case "remove":
      return await locked(() => reverseRemove(change, reversal));
    case "restore":
      return await locked(() => reverseRestore(change, reversal));
  }
}
