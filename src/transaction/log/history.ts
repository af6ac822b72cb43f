import type { Workspace } from "../../git/storage/workspace.ts";
import { bestEffort, deleteTree, exists } from "../../sys/files.ts";
import { basename } from "../../sys/path.ts";
import { readPendingFiles } from "./pending_files.ts";
import { type OperationRecord, readRecordFile, type RecordedChange, recordFiles } from "./record.ts";

/** An operation, and what has become of it. */
export interface HistoryEntry {
  record: OperationRecord;
  state: "done" | "undone" | "interrupted";
  /** The last record in its line of undo and redo, which is the one to reverse next. At first it is its own. */
  latest: OperationRecord;
  /** The worktrees that it, or an undo or redo of it, concerns. */
  paths: string[];
}

/** The operations, newest first, and the files that cannot be read. One that a living gw is still at is left out. */
export function readHistory(workspace: Workspace): { entries: HistoryEntry[]; damaged: string[] } {
  const abandoned = recordFiles(workspace, "running").filter(isAbandoned);
  const read = [...abandoned, ...recordFiles(workspace, ".")].map((file) => ({
    file,
    record: readRecordFile(workspace, file),
  }));
  const records = read.flatMap(({ record }) => record ?? []).sort((a, b) => a.time < b.time ? 1 : -1);
  const standing = records.filter(({ stands }) => stands);
  const reverserOf = new Map(standing.map((record) => [record.reverses, record]));
  const lineOf = (record: OperationRecord): OperationRecord[] => {
    const next = reverserOf.get(record.id);
    return next && next.time >= record.time && next !== record ? [record, ...lineOf(next)] : [record];
  };
  // `gw undo <name>` takes a removal back entry by entry.
  const inTrash = new Map<string, boolean>();
  for (const { change } of standing.toReversed().flatMap(({ changes }) => changes)) {
    if ("entry" in change && change.entry) inTrash.set(change.entry, change.kind !== "restore");
    if (change.kind === "files" && change.source) inTrash.set(change.source.id, false);
  }
  const isRestored = ({ change }: RecordedChange): boolean =>
    "entry" in change && inTrash.get(change.entry ?? "") === false;
  const entries = records.map((record): HistoryEntry => {
    const line = lineOf(record);
    const isUndone = line.length % 2 === 0 || (!isUndoOrRedo(record) && record.changes.every(isRestored));
    return {
      record,
      state: !record.stands ? "interrupted" : isUndone ? "undone" : "done",
      latest: line.at(-1) ?? record,
      paths: line.flatMap(({ path, concerns }) => [path, ...concerns.map((one) => one.path)]),
    };
  });
  return { entries, damaged: read.filter(({ record, file }) => !record && exists(file)).map(({ file }) => file) };
}

/** Whether the process that wrote a running record has died. */
export function isAbandoned(file: string): boolean {
  using opened = bestEffort(() => Deno.openSync(file));
  return opened?.tryLockSync(false) ?? false;
}

export function isUndoOrRedo({ command }: OperationRecord): boolean {
  return command === "undo" || command === "redo";
}

/** Deletes the records that are older than `days`, and than `trashDays` was in their time. Null deletes all. */
export function expireHistory(workspace: Workspace, days: number | null): void {
  for (const file of recordFiles(workspace, ".").reverse()) {
    const age = (Date.now() - parseInt(basename(file))) / 86_400_000;
    if (days !== null && age < days) return;
    if (days !== null && !(age >= (readRecordFile(workspace, file)?.trashDays ?? Infinity))) continue;
    bestEffort(() => [file.replace(/jsonl$/, "objects"), file].forEach(deleteTree));
  }
}

/** The trash entries that an operation is still filling or emptying. */
export function entriesInUse(workspace: Workspace): string[] {
  const changes = recordFiles(workspace, "running").flatMap((file) => readRecordFile(workspace, file)?.changes ?? [])
    .filter(({ finished }) => !finished).map(({ change }) => change);
  return [...changes, ...readPendingFiles(workspace).map(({ pending }) => pending)]
    .flatMap((change) => "entry" in change && change.entry ? [change.entry] : []);
}

/** The worktrees that an operation under way, or an interrupted one, is making, moving or removing. */
export function busyPaths(workspace: Workspace): string[] {
  const changes = recordFiles(workspace, "running").flatMap((file) => readRecordFile(workspace, file)?.changes ?? [])
    .filter(({ kept }) => !kept).map(({ change }) => change);
  return [...changes, ...readPendingFiles(workspace).map(({ pending }) => pending)]
    .flatMap((
      change,
    ) => ["path" in change ? change.path : change.to.path, ..."from" in change ? [change.from.path] : []]);
}
