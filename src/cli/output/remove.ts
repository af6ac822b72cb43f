import type { Removal, RemovalPlan } from "../../operations/remove/plan.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { describeState, describeUnsaved } from "../../status/describe.ts";
import type { Unsaved } from "../../status/facts.ts";
import { statesOf } from "../../status/states.ts";
import { count } from "../../sys/words.ts";
import { ago } from "../../ui/format.ts";
import { clearProgress } from "../../ui/progress.ts";
import { type Paint, painter } from "../../ui/style.ts";
import { isCapable, printable, type Stream, terminalSize, write } from "../../ui/terminal.ts";
import { pad, widthOf } from "../../ui/width.ts";
import { cellsOf } from "../../ui/worktree_cells.ts";
import { drawCells } from "../../ui/worktree_table.ts";
import { wrap } from "../../ui/wrap.ts";

export function describeRemoval(removal: Removal): string {
  const { status, worktree } = removal;
  return [
    worktree.missing ? "its folder is gone" : `used ${ago(status.lastUsed)}`,
    ...statesOf(status).filter(({ kind }) => kind === "merged" || kind === "gone" || kind === "new").map(describeState),
    ...status.unsaved,
    ...branchNote(removal),
  ].join(", ");
}

function branchNote({ deleteBranch, remoteBranch }: Removal): string[] {
  return deleteBranch ? [remoteBranch ? `with its branch, also on ${remoteBranch.remote}` : "with its branch"] : [];
}

/** Shows a plan on `stream`, whatever `--quiet` says: as a table on a terminal, and as whole lines in a pipe. */
export function showRemovalPlan(plan: RemovalPlan, verb: string, stream: Stream): void {
  clearProgress();
  const [first = "", ...rest] = isCapable(stream)
    ? drawRemovalPlan(plan, verb, stream)
    : describeRemovalPlan(plan, verb).map(printable);
  const branches = describeBranches(plan, verb).map(printable);
  const lines = plan.removals.length || !branches.length ? [first, ...rest, ...branches] : [...branches, ...rest];
  write(stream, `${lines.join("\n")}\n`);
}

function describeBranches({ branches = [] }: RemovalPlan, verb: string): string[] {
  if (!branches.length) return [];
  const width = Math.min(32, Math.max(...branches.map(({ branch }) => widthOf(branch))));
  return [
    `${verb} ${count(branches.length, "branch", "branches")} without a worktree:`,
    ...branches.map(({ branch, why }) => `  ${pad(branch, width)}  ${why}`),
  ];
}

function describeRemovalPlan(plan: RemovalPlan, verb: string): string[] {
  const { removals, skipped } = plan;
  const width = Math.min(32, Math.max(...[...removals, ...skipped].map(({ worktree }) => widthOf(worktree.name))));
  const line = ({ name }: Worktree, text: string): string => `  ${pad(printable(name), width)}  ${text}`;
  return [
    heading(plan, verb),
    ...removals.map((removal) => line(removal.worktree, describeRemoval(removal))),
    ...skipped.length ? [`Skipping ${skipped.length}:`] : [],
    ...skipped.map(({ worktree, reason }) => line(worktree, reason)),
    ...removals.flatMap(({ notes }) => notes),
  ];
}

function heading({ removals, options }: RemovalPlan, verb: string): string {
  const how = options.purge ? " for good, skipping the trash" : "";
  return removals.length ? `${verb} ${count(removals.length, "worktree")}${how}:` : "Nothing to remove.";
}

/**
 * Draws a plan as the table of `gw list`. What the columns cannot show is written beside or below its row, and is never
 * cut.
 */
function drawRemovalPlan(plan: RemovalPlan, verb: string, stream: Stream): string[] {
  const [{ columns }, paint] = [terminalSize(), painter(stream)];
  const details = (unsaved: Unsaved[], shown: Unsaved["kind"][]): string[] =>
    unsaved.filter(({ kind }) => !shown.includes(kind)).map(describeUnsaved);
  const rows = [
    ...plan.removals.map((removal) => ({
      cells: cellsOf({ ...removal.status, status: removal.status }),
      remark: [...branchNote(removal), ...details(removal.unsaved, ["operation", "unpushed"])].join("; "),
    })),
    ...plan.skipped.map(({ worktree, verdict, reason }) => ({
      cells: { ...cellsOf({ ...worktree, status: verdict?.status }), ...verdict ? {} : { state: [] } },
      remark: verdict ? details(verdict.unsaved, ["operation", "unpushed", "dirty"]).join("; ") : reason,
    })),
  ];
  const draw = (paint: Paint) => drawCells(rows.map(({ cells }) => ({ ...cells, path: [] })), columns, paint);
  const [[titles = "", ...drawn], plain] = [draw(paint), draw((_, text) => text)];
  const end = Math.max(...plain.map(widthOf)) + 2;
  const lines = rows.map(({ cells, remark }, index) => {
    const [line = "", used] = [drawn[index], widthOf(plain[index + 1] ?? "")];
    if (!remark) return [line];
    // In a row that has only a name, the remark starts in the empty columns.
    const start = cells.age.some(([text]) => text) ? end : Math.max(used + 2, plain[0]?.indexOf("STATE") ?? 0);
    const text = printable(remark);
    if (start + widthOf(text) <= columns) return [line + " ".repeat(start - used) + paint("dim", text)];
    return [line, ...wrap(`    ${text}`, columns, 4, widthOf).map((part) => paint("dim", part))];
  });
  const { length } = plan.removals;
  return [
    paint("bold", heading(plan, verb)),
    ...length ? [titles, ...lines.slice(0, length).flat()] : [],
    ...plan.skipped.length ? [paint("bold", `Skipping ${plan.skipped.length}:`)] : [],
    ...!length && plan.skipped.some(({ verdict }) => verdict) ? [titles] : [],
    ...lines.slice(length).flat(),
    ...plan.removals.flatMap(({ notes }) => notes).flatMap((text) => wrap(printable(text), columns, 2, widthOf)),
  ];
}
