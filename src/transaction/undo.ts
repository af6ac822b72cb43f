import { SETUP_HOOKS } from "../repository/readiness.ts";
import { refreshWorktrees, type Repository } from "../repository/repository.ts";
import { trashPath } from "../repository/trash_manifest.ts";
import { restoreEntryObjects } from "../snapshots/store.ts";
import { GwError } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { isWithin } from "../sys/path.ts";
import { cmd, listSome } from "../sys/words.ts";
import { Obstacle, type Transaction } from "./changes/change.ts";
import type { KnownChange } from "./changes/kinds.ts";
import { type HistoryEntry, type KnownRecord, readHistory } from "./log/history.ts";
import type { OperationRecord, RecordedChange } from "./log/record.ts";
import { lookAhead, reverseChange } from "./reversal.ts";
import { transact } from "./transaction.ts";
import { readEntry, sweptFolders } from "./trash/entries.ts";

/** What an undo or a redo has done, or would do. */
export interface Undone {
  /** The operation that the user first ran. */
  original: KnownRecord;
  /** The changes that were reversed, in that order. */
  reversed: KnownChange[];
  /** What it does not reverse. */
  notes: string[];
}

/**
 * Reverses an operation, or its last undo, whole or not at all. That is an operation in its turn.
 * @throws if later work is in the way.
 */
export async function reverseOperation(
  repo: Repository,
  { record: original, latest: record }: HistoryEntry,
  { command, dryRun = false }: { command: "undo" | "redo"; dryRun?: boolean },
): Promise<Undone> {
  const { workspace } = repo;
  const { entries: history } = readHistory(workspace);
  const refusal = ({ code, message, hint }: GwError): GwError =>
    new GwError(code, `${titleOf(original)} cannot be ${command}ne, and nothing was changed.\n${message}`, hint);
  // Backing out of a conflict records nothing, and nor does an undo that found nothing left to do.
  if (
    !record.changes.length &&
    history.find((one) => one.record.id === record.reverses)?.record.changes.some(stoppedAtConflict)
  ) {
    throw refusal(new GwError("wrong-state", "It had stopped at a conflict.", "Run that command again."));
  }

  const renamed = restoredElsewhere(repo, record, history);
  const changes = record.changes.filter(({ change }) => !renamed.some(({ path }) => isWithin(path, change.path)))
    .reverse();
  const entries = changes.flatMap(({ change }) =>
    change.kind === "remove" ? readEntry(workspace, change.entry) ?? [] : []
  );
  const notes = [
    ...command === "undo" ? original.notes : record.notes,
    ...entries.flatMap(({ id, name }) => sweptNote(repo, name, sweptFolders(workspace, id))),
    ...renamed.map(({ name, now }) => `'${name}' is back already, as '${now}', and stays so.`),
  ];
  const steps = async (transaction: Transaction): Promise<KnownChange[]> => {
    await transaction.hold(...new Set(changes.map(({ change }) => change.path)));
    if (readHistory(workspace).entries.some(({ record: one }) => one.stands && one.reverses === record.id)) {
      throw new Obstacle("wrong-state", "Another gw has just done that.", "`gw history` shows how things stand.");
    }
    await refreshWorktrees(repo);
    // An older change may need a commit that only a worktree in the trash still has.
    for (const entry of entries) await restoreEntryObjects(repo, entry);
    const reversed = await lookAhead(transaction, record, changes, "undo");
    if (changes.some(stoppedAtConflict)) {
      transaction.note(
        `The part that had stopped at a conflict is not redone. Run \`${original.commandLine}\` again for that.`,
      );
    }
    for (const one of dryRun ? [] : changes) await reverseChange(transaction, record, one, "undo");
    return reversed;
  };
  const reversed = await transact(repo, command, steps, dryRun ? { dryRun } : { reverses: record.id }).catch(
    (error) => {
      throw error instanceof Obstacle ? refusal(error) : error;
    },
  );
  return { original, reversed, notes };
}

/** How to speak of an operation. */
export function titleOf({ commandLine, recovers }: OperationRecord): string {
  return recovers ? `The recovery of \`${commandLine}\`` : `\`${commandLine}\``;
}

function stoppedAtConflict({ change }: RecordedChange<KnownChange>): boolean {
  return change.kind === "checkout" && !change.after;
}

/** The worktrees that `record` removed, and that have come out of the trash under another name since. */
function restoredElsewhere(
  { workspace }: Repository,
  record: KnownRecord,
  history: HistoryEntry[],
): { name: string; path: string; now: string }[] {
  const restores = history.flatMap(({ record }) => record.changes).flatMap(({ change }) =>
    change.kind === "restore" ? change : []
  );
  return record.changes.flatMap(({ change }) => {
    const restore = change.kind === "remove" && restores.find(({ entry }) => entry === change.entry);
    const isElsewhere = restore && restore.path !== change.path && !exists(trashPath(workspace, restore.entry));
    return isElsewhere ? { name: change.name, path: change.path, now: restore.name } : [];
  });
}

export function sweptNote({ settings }: Repository, name: string, folders: string[]): string[] {
  if (!folders.length) return [];
  const hasSetUp = [...SETUP_HOOKS, "autoCopyFiles" as const].some((key) => settings[key].length);
  const remedy = `rebuild ${folders.length > 1 ? "them" : "that"}${hasSetUp ? ` with ${cmd`gw setup ${name}`}` : ""}`;
  return [`To free space, ${listSome(folders, 10)} had been deleted from '${name}'; ${remedy}.`];
}
