import { shortId } from "../git/refs.ts";
import type { WorktreeStatus } from "../status/worktree_status.ts";
import { age, withTilde } from "./format.ts";
import type { Paint, Style } from "./style.ts";
import { type Column, layOutTable, type Span } from "./table.ts";
import { printable } from "./terminal.ts";
import { pad, widthOf } from "./width.ts";

/** A worktree whose status may still be on its way. */
export interface Row extends Pick<WorktreeStatus, "name" | "path" | "branch" | "current"> {
  /** The branch under whose row it belongs, if it is part of a stack. */
  parent?: string | null;
  status?: WorktreeStatus;
}

const STATE_STYLES: [RegExp, Style][] = [
  [/^(broken|conflicted|incomplete|prunable|\w[\w-]*ing)$/, "red"],
  [/^(dirty|unpushed|unsaved|gone)/, "yellow"],
  [/^merged/, "green"],
  [/^(locked|detached)/, "magenta"],
];

type ColumnName = "name" | "state" | "sync" | "age" | "path";

/** Names and states keep their share of any width; the path is the first to go. */
export function columnsFor(width: number): Record<ColumnName, Column> {
  return {
    name: { title: "  NAME", least: width * 0.4, rank: 0 },
    state: { title: "STATE", least: width * 0.25, rank: 0, cutAt: "end" },
    sync: { title: "SYNC", least: 12, rank: 1 },
    age: { title: "AGE", least: 4, rank: 2 },
    path: { title: "PATH", least: 20, rank: 3, cutAt: "start" },
  };
}

/** The cells of a row, by column. The branch follows the name only where the two differ. */
export function cellsOf({ name, branch, path, current, status }: Row, indent = ""): Record<ColumnName, Span[]> {
  const styleOf = (word: string): Style => STATE_STYLES.find(([pattern]) => pattern.test(word))?.[1] ?? "dim";
  // The quiet words come last, so that they are the first to give way.
  const words = status?.states.filter((word) => !/^(ahead|behind) /.test(word))
    .sort((a, b) => Number(styleOf(a) === "dim") - Number(styleOf(b) === "dim"));
  const sync = [status?.ahead ? `↑${status.ahead}` : "", status?.behind ? `↓${status.behind}` : ""];
  const checkedOut = branch ?? shortId(status?.head ?? "");
  return {
    name: [
      [current ? "* " : "  ", "green"],
      [indent, "dim"],
      [name, current ? "bold" : null],
      [checkedOut && checkedOut !== name ? ` [${checkedOut}]` : "", "dim"],
    ],
    state: words?.map((word, index): Span => [index ? `, ${word}` : word, styleOf(word), index > 0]) ?? [["…", "dim"]],
    sync: [[sync.filter(Boolean).join(" "), "cyan"]],
    age: [[status ? age(status.lastUsed) : "", "dim"]],
    path: [[withTilde(path), "dim"]],
  };
}

/** The table that a terminal gets, with the children of a stack under their parent. */
export function worktreeTable(rows: Row[], width: number, paint: Paint): string[] {
  const placed = new Map<Row, string>();
  const place = (row: Row, indent: string, below: string): void => {
    if (placed.has(row)) return;
    placed.set(row, indent);
    const children = rows.filter((other) => other.parent && other.parent === row.branch && !placed.has(other));
    children.forEach((child, index) =>
      index < children.length - 1 ? place(child, `${below}├ `, `${below}│ `) : place(child, `${below}└ `, `${below}  `)
    );
  };
  const branches = new Set(rows.map(({ branch }) => branch));
  // The second pass takes what the first cannot reach: bases that form a circle.
  for (const row of [...rows.filter(({ parent }) => !parent || !branches.has(parent)), ...rows]) place(row, "", "");
  return layOutTable(
    Object.values(columnsFor(width)),
    [...placed].map(([row, indent]) => Object.values(cellsOf(row, indent))),
    width,
    paint,
  );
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
