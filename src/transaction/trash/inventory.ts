import { withLock } from "../../git/storage/workspace_lock.ts";
import type { Repository } from "../../repository/repository.ts";
import { toFailure } from "../../sys/errors.ts";
import { bestEffort, deleteTree } from "../../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { runProcess } from "../../sys/process.ts";
import { expireHistory } from "../log/history.ts";
import { dropEntry, readTrash, type TrashEntry, trashPath } from "./entries.ts";

export interface TrashItem
  extends Pick<TrashEntry, "id" | "kind" | "name" | "path" | "branch" | "head" | "command" | "removedAt"> {
  expiresAt: string;
  /** Bytes on the disk. */
  size: number;
}

function expiryOf(repo: Repository, { removedAt, trashDays }: TrashEntry): Date {
  const days = Math.max(trashDays, repo.settings.trashDays);
  return new Date(Math.min(Date.parse(removedAt) + days * 86_400_000, Date.UTC(9999, 0)));
}

/** What is in the trash, newest first, and the ids of entries that cannot be read. */
export async function listTrash(repo: Repository): Promise<{ items: TrashItem[]; damaged: string[] }> {
  const { entries, damaged } = readTrash(repo.workspace);
  const items = await mapParallel(entries, LOCAL_JOBS, async (entry) => {
    const { id, kind, name, path, branch, head, command, removedAt } = entry;
    const size = await sizeOnDisk(trashPath(repo.workspace, id));
    return {
      id,
      kind,
      name,
      path,
      branch,
      head,
      command,
      removedAt,
      expiresAt: expiryOf(repo, entry).toISOString(),
      size,
    };
  });
  return { items, damaged };
}

/** The true `trashDays` may be in a file that could not be read, or that is not approved yet. */
export function knowsTrashDays({ settingsError, awaitingTrust, settings }: Repository): boolean {
  return !settingsError &&
    !awaitingTrust.some(({ key, value }) => key === "trashDays" && Number(value) > settings.trashDays);
}

/** Sets the entries that are older than `trashDays` aside for the next sweep. A damaged entry never expires. */
export async function expireTrash(repo: Repository): Promise<void> {
  if (!knowsTrashDays(repo)) return;
  expireHistory(repo.workspace, repo.settings.trashDays);
  const expired = () => readTrash(repo.workspace).entries.filter((entry) => expiryOf(repo, entry) <= new Date());
  if (!expired().length) return;
  await withLock(repo.workspace, async () => {
    for (const { id } of expired()) await dropEntry(repo.workspace, id);
  }).catch((error) => {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(`Could not let old trash entries expire: ${message}`, hint);
  });
}

/** Deletes these entries for good. */
export async function purgeEntries({ workspace, reporter }: Repository, ids: string[]): Promise<void> {
  for (const [index, id] of ids.entries()) {
    reporter.progress("Deleting", index, ids.length);
    const folder = await withLock(workspace, () => dropEntry(workspace, id));
    // What cannot be deleted stays among the discarded, where `deleteDiscarded` finds it.
    if (folder) bestEffort(() => deleteTree(folder));
  }
  reporter.progress("Deleting", 1, 1);
}

/** In bytes. */
export async function sizeOnDisk(path: string): Promise<number> {
  return (parseInt((await runProcess("du", ["-sk", path], { cwd: "/" })).stdout) || 0) * 1024;
}
