import { shortId } from "../git/read/refs.ts";
import type { WorktreeStatus } from "../status/worktree_status.ts";
import type { Paint } from "./style.ts";
import { type Column, layOutTable } from "./table.ts";
import { printable } from "./terminal.ts";
import { pad, widthOf } from "./width.ts";
import { type Cells, cellsOf, type Row, urgencyOf } from "./worktree_cells.ts";

/** The table's columns. Names and states get a share of any width, and the path is left out before anything is cut. */
function columnsFor(width: number, isFull: boolean): Record<keyof Cells, Column> {
  return {
    name: { title: "  NAME", least: width * (isFull ? 0.25 : 0.4), rank: 0 },
    state: { title: "STATE", least: Math.min(14, width * 0.25), rank: 0, cutAt: "end" },
    sync: { title: "SYNC", least: 12, rank: 2 },
    base: { title: "BASE", least: 12, rank: 3 },
    lines: { title: "LINES", least: 16, rank: 4 },
    pullRequest: { title: "PR", least: 13, rank: 1, cutAt: "end" },
    port: { title: "PORT", least: 5, rank: 1, cutAt: "end" },
    size: { title: "SIZE", least: 7, rank: 0 },
    rebuildable: { title: "REBUILDABLE", least: 11, rank: 1 },
    age: { title: "AGE", least: 4, rank: 5 },
    path: { title: "PATH", least: 20, rank: 6, cutAt: "start", yields: true },
  };
}

/** The titles, and one line for each row of cells. Every list of worktrees is drawn by this. */
export function drawCells(rows: Partial<Cells>[], width: number, paint: Paint): string[] {
  const columns = columnsFor(width, rows.some(({ base }) => base?.length));
  const names = Object.keys(columns) as (keyof Cells)[];
  return layOutTable(Object.values(columns), rows.map((row) => names.map((name) => row[name] ?? [])), width, paint);
}

/**
 * The table for a terminal. A path that follows from the worktree's name adds little, so it is shown only if it fits
 * whole and most such paths do.
 */
export function worktreeTable(rows: Row[], width: number, paint: Paint): string[] {
  const placed = [...arrange(rows)];
  const cells = placed.map(([row, indent]) => cellsOf(row, indent));
  const [, ...whole] = drawCells(cells, Infinity, (_, text) => text);
  const fits = whole.map((line) => widthOf(line) <= width);
  const usual = fits.filter((_, index) => placed[index]?.[0].usualPlace);
  const mostFit = usual.filter(Boolean).length > usual.length / 2;
  const showsPath = (index: number) => !placed[index]?.[0].usualPlace || (mostFit && fits[index]);
  return drawCells(cells.map((row, index) => showsPath(index) ? row : { ...row, path: [] }), width, paint);
}

/**
 * The rows in order, each with its indent. The children of a stack come under their parent. The default branch is
 * first, and then the stacks that most need the user's attention. Rows are only sorted by that once every status is
 * known, so that they do not jump around.
 */
function arrange(rows: Row[]): Map<Row, string> {
  const seen = new Set<Row>();
  const stackOf = (row: Row, indent = "", below = ""): [Row, string][] => {
    if (seen.has(row)) return [];
    seen.add(row);
    const children = rows.filter((other) => other.parent && other.parent === row.branch && !seen.has(other));
    const above = children.flatMap((child, index) =>
      index < children.length - 1
        ? stackOf(child, `${below}├ `, `${below}│ `)
        : stackOf(child, `${below}└ `, `${below}  `)
    );
    return [[row, indent], ...above];
  };
  const branches = new Set(rows.map(({ branch }) => branch));
  // All rows are offered a second time, to pick up branches whose bases form a circle and so have no top.
  const stacks = [...rows.filter(({ parent }) => !parent || !branches.has(parent)), ...rows].map((row) => stackOf(row));
  const isSettled = rows.every(({ status }) => status);
  const rankOf = (stack: [Row, string][]): number =>
    isSettled ? Math.min(...stack.map(([row]) => row.isDefault ? -1 : urgencyOf(row))) : 0;
  const ranked = stacks.filter(({ length }) => length).map((stack) => ({ stack, rank: rankOf(stack) }));
  return new Map(ranked.sort((a, b) => a.rank - b.rank).flatMap(({ stack }) => stack));
}

/** What a pipe gets: one whole line each. */
export function worktreeLines(statuses: WorktreeStatus[]): string[] {
  const width = statuses.reduce((widest, { path }) => Math.max(widest, widthOf(printable(path))), 0);
  return statuses.map(({ path, head, branch, states }) =>
    [
      `${pad(printable(path), width)} `,
      shortId(head ?? "0000000"),
      branch !== null && `[${branch}]`,
      states.length && `(${states.join(", ")})`,
    ]
      .filter(Boolean).join(" ")
  );
}
