import { statePath } from "../../git/storage/workspace.ts";
import type { Change } from "../../transaction/changes/kinds.ts";
import { type HistoryEntry, isUndoOrRedo, readHistory } from "../../transaction/log/history.ts";
import { Obstacle, type Transaction } from "../../transaction/changes/change.ts";
import type { OperationRecord, RecordedChange } from "../../transaction/log/record.ts";
import { readEntry, sweptFolders, trashPath } from "../../transaction/trash/entries.ts";
import { unpackEntry } from "../../transaction/trash/pin.ts";
import { refresh, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { isWithin } from "../../sys/path.ts";
import { listSome } from "../../sys/words.ts";
import { lookAhead } from "../../transaction/recovery.ts";
import { reverseChange } from "../../transaction/reversal.ts";
import { transact } from "../../transaction/transaction.ts";

/** What an undo or a redo has done, or would do. */
export interface Undone {
  /** The operation that the user first ran. */
  original: OperationRecord;
  /** The changes that were reversed, in that order. */
  reversed: Change[];
  /** What it does not reverse. */
  notes: string[];
}

/** The operations that ran in the current worktree, changed it or sent the shell there, by their last undo or redo. */
export function operationsHere({ workspace, worktrees, root }: Repository): HistoryEntry[] {
  const { cwd } = workspace;
  const current = worktrees.find((worktree) => worktree.current);
  // A shell that no function has moved is still in the worktree that was removed.
  const isHere = ({ paths, latest }: HistoryEntry): boolean =>
    current
      ? paths.includes(current.path)
      : paths.some((path) => path === root ? !isWithin(statePath(workspace), cwd) : isWithin(path, cwd)) ||
        latest.changes.some(({ change }) =>
          change.kind === "remove" && isWithin(trashPath(workspace, change.entry), cwd)
        );
  return readHistory(workspace).entries.filter(isHere).sort((a, b) => a.latest.time < b.latest.time ? 1 : -1);
}

/** The newest operation here that is still in effect. */
export function lastOperation(repo: Repository): HistoryEntry | undefined {
  return operationsHere(repo).find(({ record, state }) => state === "done" && !isUndoOrRedo(record));
}

/** The newest undo here that is still in effect. */
export function lastUndo(repo: Repository): HistoryEntry | undefined {
  return operationsHere(repo).find(({ record, latest, state }) =>
    record.reverses === null && (record.command === "undo" ? state === "done" : state === "undone" && latest !== record)
  );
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
  const changes = record.changes.toReversed();
  const refusal = (error: GwError): GwError =>
    new GwError(
      error.code,
      `\`${original.commandLine}\` cannot be ${command}ne, and nothing was changed.\n${error.message}`,
      error.hint,
    );
  // Backing out of a conflict records nothing, and nor does an undo that found nothing left to do.
  const undone = (): OperationRecord | undefined =>
    readHistory(repo.workspace).entries.find((one) => one.record.id === record.reverses)?.record;
  if (!changes.length && undone()?.changes.some(stoppedAtConflict)) {
    throw refusal(new GwError("wrong-state", "It had stopped at a conflict.", "Run that command again."));
  }
  const entries = changes.flatMap(({ change }) =>
    change.kind === "remove" ? readEntry(repo.workspace, change.entry) ?? [] : []
  );
  const swept = entries.flatMap(({ id, name }) => sweptNote(name, sweptFolders(repo.workspace, id)));
  const reversed: Change[] = [];
  const steps = async (transaction: Transaction): Promise<void> => {
    await transaction.hold(...new Set(changes.map(({ change }) => change.path)));
    if (readHistory(repo.workspace).entries.some(({ record: one }) => one.stands && one.reverses === record.id)) {
      throw new Obstacle("wrong-state", "Another gw has just done that.", "`gw history` shows how things stand.");
    }
    for (const { id } of entries) await unpackEntry(repo.workspace, id);
    const reversal = { transaction, record, occasion: "undo" as const };
    reversed.push(...await lookAhead(changes, reversal));
    if (changes.some(stoppedAtConflict)) {
      transaction.note(
        `The part that had stopped at a conflict is not redone. Run \`${original.commandLine}\` again for that.`,
      );
    }
    for (const one of dryRun ? [] : changes) await reverseChange(one, { ...reversal, finished: true, dryRun: false });
  };
  await transact(repo, command, steps, dryRun ? null : record.id).catch((error) => {
    throw error instanceof Obstacle ? refusal(error) : error;
  });
  if (!dryRun) await refresh(repo);
  return { original, reversed, notes: [...command === "undo" ? original.notes : record.notes, ...swept] };
}

function stoppedAtConflict({ change }: RecordedChange): boolean {
  return change.kind === "checkout" && !change.after;
}

export function sweptNote(name: string, folders: string[]): string[] {
  const them = folders.length > 1 ? "them" : "that";
  return folders.length
    ? [`To free space, ${listSome(folders, 10)} had been deleted from '${name}'; rebuild ${them}.`]
    : [];
}
