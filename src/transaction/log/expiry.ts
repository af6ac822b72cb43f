import type { Workspace } from "../../git/storage/workspace.ts";
import { noteReleased } from "../../snapshots/store.ts";
import { bestEffort, deleteTree, exists, readFolder, unlessForbidden } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { historyPath, orderOfFile, readRecordFile, recordFiles } from "./record.ts";

const DAY_MS = 86_400_000;

/** Deletes the records that are older than `days`, and than `trashDays` was in their time. */
export function expireHistory(workspace: Workspace, days: number): void {
  const daysSince = (time: number): number => (Date.now() - time) / DAY_MS;
  for (const file of recordFiles(workspace, ".").reverse()) {
    // A record's order is its time, unless the clock has been ahead. Most runs thus stop here, and read no file.
    const age = daysSince(orderOfFile(file));
    if (age >= 0 && age < days) return;
    const record = readRecordFile(workspace, file);
    if (record && daysSince(Date.parse(record.time)) >= Math.max(days, record.trashDays)) deleteRecord(workspace, file);
  }
}

export function deleteRecord(workspace: Workspace, file: string): void {
  bestEffort(() => (deleteClaims(workspace, file), deleteTree(file)));
}

/** Lets go of what the changes of the record in `file` have kept. */
export function deleteClaims(workspace: Workspace, file: string): void {
  const folder = file.replace(/jsonl$/, "objects");
  if (!exists(folder)) return;
  deleteTree(folder);
  noteReleased(workspace);
}

/** The folders of claims of all records, running or not. */
export function listRecordClaims(workspace: Workspace): string[] {
  const records = readFolder(historyPath(workspace)).filter(({ name }) => name.endsWith(".objects"));
  return records.map(({ name }) => historyPath(workspace, name)).flatMap((folder) =>
    unlessForbidden(() => readFolder(folder))?.map(({ name }) => join(folder, name)) ?? []
  );
}
