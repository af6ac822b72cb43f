import { shortId } from "../../git/read/refs.ts";
import type { Rewound } from "../../operations/rewind/rewind.ts";
import type { Listed } from "../../operations/rewind/still_lost.ts";
import { type Loss, pathsLost } from "../../snapshots/checkpoints/loss_record.ts";
import { labelOf } from "../../snapshots/checkpoints/series.ts";
import { cmd, count, listSome } from "../../sys/words.ts";
import { ago } from "../../ui/format.ts";
import type { Column, Span } from "../../ui/table.ts";
import { printable } from "../../ui/terminal.ts";

/** More files than this are counted, and not named. `--json` has them all. */
const MOST_NAMED = 20;

export const CHECKPOINT_COLUMNS: Column[] = [
  { title: "ID", least: 10, rank: 0 },
  { title: "WHEN", least: 9, rank: 2 },
  { title: "WORKTREE", least: 12, rank: 3 },
  { title: "LABEL", least: 20, rank: 0, cutAt: "end" },
  { title: "THEN LOST", least: 16, rank: 1, cutAt: "end" },
];

export function checkpointCells({ timeline, checkpoint, lost, stillLost }: Listed): Span[][] {
  return [
    [[checkpoint.id]],
    [[ago(new Date(checkpoint.time).toISOString()), "dim"]],
    [[timeline.name], [timeline.worktree ? "" : timeline.inTrash ? " (in the trash)" : " (gone)", "dim"]],
    [[oneLine(labelOf(checkpoint) ?? "")]],
    stillLost ? [[describeLoss(stillLost), "red"]] : lost ? [[`${describeLoss(lost)} (back)`, "dim"]] : [],
  ];
}

function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, "; ");
}

export function describeLoss(loss: Loss): string {
  return listSome([...loss.commits ? ["commits"] : [], ...pathsLost(loss)], 3);
}

/** One entry of `gw rewind --list --json`. */
export function checkpointJson({ timeline, checkpoint, lost, stillLost }: Listed): object {
  const { id, time, branch, head } = checkpoint;
  return {
    ...{ id, time: new Date(time).toISOString(), worktree: timeline.name, label: labelOf(checkpoint) },
    ...{ path: timeline.path, branch, head, gone: !timeline.worktree },
    lost: lost && { files: pathsLost(lost), commits: lost.commits, madeGood: !stillLost },
  };
}

/** What a rewind has done or would do: a first line, and one for each kind of change. Null if there is no change. */
export function describeRewound(result: Rewound, dryRun: boolean): string[] | null {
  const { id, time, label, worktree, branch, newBranch, rebuilt } = result;
  const files = (words: string, paths: string[]): string[] =>
    paths.length ? [`${words}: ${listSome(paths.map(printable), MOST_NAMED)}`] : [];
  const reverted = new Set(result.reverted);
  const lines = [
    ...describeMove(result),
    ...newBranch ? [`commits: on the new branch '${newBranch}', since '${branch ?? "HEAD"}' has moved on`] : [],
    ...files("back", result.restored.filter((path) => !reverted.has(path))),
    ...files("back, over what has been committed since", result.restored.filter((path) => reverted.has(path))),
    ...files("replaced, and kept in the trash", result.replaced),
    ...files("removed, and still in git", result.removed),
    ...files(`staged version replaced, and kept${result.before ? ` in ${result.before}` : ""}`, result.replacedInIndex),
  ];
  if (!lines.length && result.restaged.length) lines.push(`index: ${count(result.restaged.length, "path")}`);
  if (!lines.length && !rebuilt) return null;
  const verb = rebuilt ? (dryRun ? "Would build" : "Built") : dryRun ? "Would rewind" : "Rewound";
  const which = `${id} (${ago(time)}${label ? `: ${oneLine(label).replace(/(?<=^.{60}).+/s, "…")}` : ""})`;
  return [
    `${verb} '${worktree}' ${rebuilt ? "from" : "to"} ${which}${lines.length ? ":" : "."}`,
    ...lines.map((line) => `  ${line}`),
  ];
}

function describeMove({ from, branch, head }: Rewound): string[] {
  if (!from) return [];
  if (from.branch === branch) return [`commits: '${branch ?? "HEAD"}' goes forward to ${shortId(head ?? "")}`];
  const nameOf = (at: typeof from): string => at.branch ? `'${at.branch}'` : `${shortId(at.head ?? "")} (detached)`;
  return [`HEAD: from ${nameOf(from)} to ${nameOf({ branch, head })}`];
}

export function describeWayBack({ trash, replaced }: Rewound): string {
  const files = trash && replaced.length ? ` ${cmd`gw undo ${trash}`} brings back only the replaced files.` : "";
  return `\`gw undo --last\` takes that back.${files}`;
}
