// Which operation `gw undo --last` and `gw redo` mean: the newest that concerns the current worktree, so that agents
// in different worktrees do not undo each other.

import { statePath } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { trashPath } from "../../repository/trash_manifest.ts";
import { worktreeAround } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { isWithin } from "../../sys/path.ts";
import {
  type History,
  type HistoryEntry,
  isUndoOrRedo,
  lastChangeOf,
  readHistory,
} from "../../transaction/log/history.ts";
import { type OperationRecord, orderOfFile } from "../../transaction/log/record.ts";
import { readUnrecorded } from "../../transaction/log/unrecorded.ts";

/** Something newer than the chosen operation, which the user may have meant. */
export type PassedOver =
  | { reason: "repair" | "recovery"; commandLine: string; id: string }
  | { reason: "interrupted" | "unrecorded" | "idle"; commandLine: string };

/** An entry, with the order of its last change to the current worktree. */
type EntryHere = HistoryEntry & { order: number };

/** The operations that ran in the current worktree, changed it or sent the shell there, by their last undo or redo. */
export function operationsHere({ workspace, worktrees, root }: Repository, { entries }: History): EntryHere[] {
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
  return entries.filter(isHere).map((entry) => ({ ...entry, order: lastChangeOf(entry.latest, current?.path) }))
    .sort((a, b) => b.order - a.order);
}

/**
 * The newest operation here that is still in effect, and what is newer still but is not for `--last` to take back.
 * @throws if a newer record cannot be read.
 */
export function lastOperation(repo: Repository): { entry?: HistoryEntry; passedOver: PassedOver[] } {
  const history = readHistory(repo.workspace);
  const here = operationsHere(repo, history).filter(({ record, state }) => state !== "undone" && !isUndoOrRedo(record));

  const entry = here.find((one) => one.state === "done" && !isRepair(one.record));
  requireNoNewerDamage(history, entry);

  const isNewer = ({ order }: { order: number }): boolean => order > (entry?.order ?? 0);
  const newer = here.filter(isNewer);
  const recorded = newer.flatMap(({ record: { id, commandLine, recovers }, state }): PassedOver[] => {
    if (state === "interrupted") {
      return recovers || newer.some(({ record }) => record.recovers === id)
        ? []
        : [{ reason: "interrupted", commandLine }];
    }
    if (!recovers) return [{ reason: "repair", commandLine, id }];
    // `gw history` lists a recovery under the command that it took back, unless a part of that stands.
    const isListed = history.entries.some(({ record, state }) => record.id === recovers && state === "interrupted");
    return [{ reason: "recovery", commandLine, id: isListed ? recovers : id }];
  });
  const current = repo.worktrees.find((worktree) => worktree.current);
  const unrecorded = readUnrecorded(repo.workspace).filter(isNewer)
    .filter(({ path }) => worktreeAround(repo.worktrees, path) === current).reverse()
    .map(({ commandLine, isIdle }): PassedOver => ({ reason: isIdle ? "idle" : "unrecorded", commandLine }));
  return { entry, passedOver: [...recorded, ...unrecorded] };
}

/**
 * The newest undo here that is still in effect.
 * @throws if a newer record cannot be read.
 */
export function lastUndo(repo: Repository): HistoryEntry | undefined {
  const history = readHistory(repo.workspace);
  const entry = operationsHere(repo, history).find(({ record, latest, state }) =>
    record.reverses === null && (record.command === "undo" ? state === "done" : state === "undone" && latest !== record)
  );
  requireNoNewerDamage(history, entry);
  return entry;
}

/** The operation with this id. An interrupted command stands for its recovery, if that has changed anything. */
export function findOperation({ entries }: History, id: string): HistoryEntry | undefined {
  const named = entries.find(({ record }) => record.id === id);
  return named?.state === "interrupted" && entries.find(({ record }) => record.recovers === id && record.stands) ||
    named;
}

/** A fix of doctor's or a recovery, which the user did not ask for as such. */
export function isRepair({ command, recovers }: OperationRecord): boolean {
  return command === "doctor" || recovers !== undefined;
}

/** A record that cannot be read may be the very operation that the user means. */
function requireNoNewerDamage({ damaged }: History, entry: EntryHere | undefined): void {
  const file = damaged.find((one) => orderOfFile(one) > (entry?.order ?? 0));
  if (!file) return;
  throw new GwError(
    "damaged",
    `The record of a newer operation is damaged, or was made by a newer gw, so nothing was changed: ${file}`,
    "`gw history` lists the other operations, and `gw undo <id>` takes one back. Delete that file to go past it.",
  );
}
