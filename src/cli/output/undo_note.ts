import type { Repository } from "../../repository/repository.ts";

/** Says that `amount` things which have just gone to the trash can be brought back. */
export function undoNote({ settings }: Repository, amount = 1): string {
  const limit = settings.trashDays ? "" : " only until the next add, removal or `gw trash`, since trashDays is 0";
  return `\`gw undo\` brings ${amount > 1 ? "them" : "it"} back${limit}.`;
}

/** For a command that has rewritten or moved something. */
export const UNDO_LAST = "`gw undo --last` takes that back.";
