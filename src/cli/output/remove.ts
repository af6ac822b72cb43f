import type { Removal, RemovalPlan, Skipped } from "../../operations/remove/plan.ts";
import { count } from "../../sys/words.ts";
import { ago } from "../../ui/format.ts";
import { printable } from "../../ui/terminal.ts";
import { pad, widthOf } from "../../ui/width.ts";

export function describeRemoval({ status, deleteBranch, remoteBranch, worktree }: Removal): string {
  return [
    worktree.missing ? "its folder is gone" : `used ${ago(status.lastUsed)}`,
    ...status.states.filter((word) => ["merged", "gone", "new"].includes(word)),
    ...status.unsaved,
    ...deleteBranch ? [remoteBranch ? `with its branch, also on ${remoteBranch.remote}` : "with its branch"] : [],
  ].join(", ");
}

export function describeRemovalPlan({ removals, skipped, options }: RemovalPlan, verb: string): string[] {
  const width = Math.min(32, Math.max(...[...removals, ...skipped].map(({ worktree }) => widthOf(worktree.name))));
  const rows = <T extends Removal | Skipped>(title: string, items: T[], text: (item: T) => string): string[] =>
    items.length
      ? [title, ...items.map((item) => `  ${pad(printable(item.worktree.name), width)}  ${text(item)}`)]
      : [];
  return [
    ...removals.length ? [] : ["Nothing to remove."],
    ...rows(
      `${verb} ${count(removals.length, "worktree")}${options.purge ? " for good, skipping the trash" : ""}:`,
      removals,
      describeRemoval,
    ),
    ...rows(`Skipping ${skipped.length}:`, skipped, ({ reason }) => reason),
    ...removals.flatMap(({ notes }) => notes),
  ];
}
