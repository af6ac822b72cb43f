import type { Workspace } from "../../git/storage/workspace.ts";
import { exists } from "../../sys/files.ts";
import { isWithin } from "../../sys/path.ts";
import { isKnown, type KnownChange } from "../changes/kinds.ts";
import { isAbandoned, type OperationRecord, readRecordFile, type RecordedChange, recordFiles } from "./record.ts";

export type KnownRecord = OperationRecord<KnownChange>;

/** An operation, and what has become of it. */
export interface HistoryEntry {
  record: KnownRecord;
  state: "done" | "undone" | "interrupted";
  /** The last record in its line of undo and redo, which is the one to reverse next. At first it is its own. */
  latest: KnownRecord;
  /** The worktrees that it, or an undo or redo of it, concerns. */
  paths: string[];
}

export interface History {
  /** Newest first. One that a living gw is still at is left out. */
  entries: HistoryEntry[];
  /** The record files that cannot be read, newest first. */
  damaged: string[];
}

function hasKnownChanges(record: OperationRecord): record is KnownRecord {
  return record.changes.every(({ change }) => isKnown(change));
}

export function readHistory(workspace: Workspace): History {
  const abandoned = recordFiles(workspace, "running").filter(isAbandoned);
  const read = [...abandoned, ...recordFiles(workspace, ".")].map((file) => {
    const record = readRecordFile(workspace, file);
    // A record is filed only once each of its changes stands or has been reversed, so any other has lost its end.
    const isWhole = record &&
      (abandoned.includes(file) ||
        (record.changes.every(({ stands }) => stands) && (record.stands || record.hasEnded)));
    return { file, record: isWhole && hasKnownChanges(record) ? record : null };
  });
  const records = read.flatMap(({ record }) => record ?? []).sort((a, b) => b.order - a.order);
  const completed = records.filter(({ stands }) => stands);
  const reverserOf = new Map(completed.map((record) => [record.reverses, record]));
  const lineOf = (record: KnownRecord, seen: KnownRecord[] = []): KnownRecord[] => {
    const next = reverserOf.get(record.id);
    return next && next !== record && !seen.includes(next) ? lineOf(next, [...seen, record]) : [...seen, record];
  };

  // `gw undo <name>` takes a removal back entry by entry, and so is in no line with it.
  const inTrash = new Map<string, boolean>();
  for (const { change } of completed.flatMap(({ changes }) => changes).sort((a, b) => a.order - b.order)) {
    if ("entry" in change && change.entry) inTrash.set(change.entry, change.kind !== "restore");
    if (change.kind === "files" && change.source) inTrash.set(change.source.id, false);
  }
  const isRestored = ({ change }: RecordedChange<KnownChange>): boolean =>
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

export function isUndoOrRedo({ command }: OperationRecord): boolean {
  return command === "undo" || command === "redo";
}

/** The order of an operation's last change, or with `path` of its last change there. Its own order if it made none. */
export function lastChangeOf({ order, changes }: OperationRecord, path = "/"): number {
  return changes.findLast(({ change }) => isWithin(path, change.path))?.order ?? order;
}
