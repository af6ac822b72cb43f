import { findWorktree } from "../../repository/repository.ts";
import { count, listSome } from "../../sys/words.ts";
import { type HistoryEntry, readHistory } from "../../transaction/log/history.ts";
import { expireTrash } from "../../transaction/trash/inventory.ts";
import { ago } from "../../ui/format.ts";
import { note, printRaw, warn } from "../../ui/messages.ts";
import { type Span, tableForStdout } from "../../ui/table.ts";
import { declare, type Parent } from "../declare.ts";
import { respond } from "../invocation.ts";
import { open } from "../open.ts";
import { type OperationSummary, summarize } from "../output/history.ts";

export function declareHistory(program: Parent): void {
  declare(program, "history", {
    group: "Take back",
    summary: "List what gw has done, for gw undo",
    description: "List the operations, newest first. Each can be taken back by its id until it expires with the trash.",
    examples: [["gw history", "see what has happened"], ["gw history .", "only what concerns this worktree"]],
    completes: ["worktrees"],
  })
    .argument("[worktree]", "only the operations that ran in this one, changed it or sent the shell there")
    .action(showHistory);
}

async function showHistory(query: string | undefined): Promise<void> {
  const repo = await open({ tolerant: true });
  await expireTrash(repo);
  const { entries, damaged } = readHistory(repo.workspace);
  if (damaged.length) warn(`${count(damaged.length, "record")} cannot be read.`, "`gw doctor` says more.");
  // A worktree that has been removed is still known by its name.
  const formerly = entries.flatMap(({ record }) => record.concerns).filter(({ name }) => name === query).map((
    { path },
  ) => path);
  const paths = query === undefined ? null : formerly.length ? formerly : [findWorktree(repo, query).path];
  // A recovery goes by the command that it took back.
  const rows = entries.filter(({ record }) => !record.recovers).filter((entry) =>
    !paths || entry.paths.some((path) => paths.includes(path))
  )
    .map(({ record, state }) => ({ ...summarize(record), state }));
  respond(rows, () => rows.length ? printRaw(table(rows)) : note("There are no operations yet."));
}

function table(rows: (OperationSummary & Pick<HistoryEntry, "state">)[]): string {
  const columns = ["ID", "WHEN", "COMMAND", "WORKTREES", "STATE"].map((title, at) => ({
    title,
    least: 20,
    rank: [0, 3, 1, 4, 2][at] ?? 0,
  }));
  const cells = rows.map(({ id, time, commandLine, reverses, worktrees, state }): Span[][] => [
    [[id]],
    [[ago(time), "dim"]],
    [[commandLine], [reverses ? ` (of ${reverses})` : "", "dim"]],
    [[listSome(worktrees, 4), "dim"]],
    [[state, state === "done" ? "dim" : "yellow"]],
  ]);
  return tableForStdout(columns, cells);
}
