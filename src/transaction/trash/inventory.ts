import type { Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import type { Repository } from "../../repository/repository.ts";
import { listEntryIds, type TrashEntry, trashPath } from "../../repository/trash_manifest.ts";
import { listAllHeadClaims } from "../../snapshots/checkpoints/folder.ts";
import { claimsOf, collectStore, noteReleased } from "../../snapshots/store.ts";
import { sizeOnDisk } from "../../sys/disk_usage.ts";
import { toFailure } from "../../sys/errors.ts";
import { bestEffort, deleteTree, exists, lstat, unlessForbidden } from "../../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { deleteRecord, expireHistory, listRecordClaims } from "../log/expiry.ts";
import { recordFiles } from "../log/record.ts";
import { entriesNeeded } from "../log/running.ts";
import { forgetUnrecorded } from "../log/unrecorded.ts";
import { dropEntry, readEntry, readTrash } from "./entries.ts";

export interface TrashItem
  extends Pick<TrashEntry, "id" | "kind" | "name" | "path" | "branch" | "head" | "command" | "removedAt"> {
  /** For the kind `files`, which they are. Otherwise it is empty. */
  files: string[];
  expiresAt: string;
  /** Bytes on the disk. What it shares with other entries counts for each. */
  size: number;
}

function expiryOf(repo: Repository, { removedAt, trashDays }: TrashEntry): Date {
  const days = Math.max(trashDays, repo.settings.trashDays);
  return new Date(Math.min(Date.parse(removedAt) + days * 86_400_000, Date.UTC(9999, 0)));
}

/** What is in the trash, newest first, and the ids of entries that cannot be read. */
export async function listTrash(repo: Repository): Promise<{ items: TrashItem[]; damaged: string[] }> {
  const { entries, damaged } = readTrash(repo.workspace);
  // The list shows each entry's age, so it goes by that.
  const byAge = entries.toSorted((a, b) => Date.parse(b.removedAt) - Date.parse(a.removedAt));
  const items = await mapParallel(byAge, LOCAL_JOBS, async (entry) => {
    const { id, kind, name, path, branch, head, command, removedAt } = entry;
    const inStore = unlessForbidden(() => claimsOf(repo, id).paths().map((path) => lstat(path)?.size ?? 0)) ?? [];
    const size = inStore.reduce((sum, one) => sum + one, await sizeOnDisk(trashPath(repo.workspace, id)));
    return {
      id,
      kind,
      name,
      path,
      branch,
      head,
      command,
      removedAt,
      files: kind === "files" ? entry.paths : [],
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
  const { workspace } = repo;
  expireHistory(workspace, repo.settings.trashDays);
  const expired = (): TrashEntry[] =>
    readTrash(workspace).entries.filter((entry) => expiryOf(repo, entry) <= new Date());
  try {
    if (expired().length) {
      await withLock(workspace, async (lock) => {
        const needed = entriesNeeded(workspace);
        for (const { id } of expired()) if (!needed.includes(id)) await dropEntry(lock, id);
      });
    }
  } catch (error) {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(`Could not let old trash entries expire: ${message}`, hint);
  }
  await freeStore(repo);
}

/** Lets checkpoints expire with the trash, and keeps them within their cap. Those in `sparing` have just been taken. */
export async function expireCheckpoints(repo: Repository, sparing: string[] = []): Promise<void> {
  const { tidyCheckpoints } = await import("../../snapshots/checkpoints/tidy.ts");
  await tidyCheckpoints(repo, { days: knowsTrashDays(repo) ? repo.settings.trashDays : null, sparing }).catch(
    (error) => {
      const { message, hint } = toFailure(error);
      repo.reporter.warn(`Could not let old checkpoints expire: ${message}`, hint);
    },
  );
  await freeStore(repo);
}

/** What the trash and the history hold at one moment. Emptying them deletes that, and nothing that has come since. */
export interface Stock {
  /** Each entry's order by its id. A damaged entry has none. */
  entries: Map<string, number | undefined>;
  records: string[];
}

export function takeStock({ workspace }: Repository): Stock {
  const { entries, damaged } = readTrash(workspace);
  const orders = [
    ...entries.map(({ id, order }) => [id, order] as const),
    ...damaged.map((id) => [id, undefined] as const),
  ];
  return { entries: new Map(orders), records: recordFiles(workspace, ".") };
}

/** Those of the stock's entries that are still there as they were, and that no pending roll-back needs. */
export function purgeableEntries({ workspace }: Repository, stock: Stock, ids = [...stock.entries.keys()]): string[] {
  const needed = entriesNeeded(workspace);
  return ids.filter((id) =>
    !needed.includes(id) && exists(trashPath(workspace, id)) &&
    readEntry(workspace, id)?.order === stock.entries.get(id)
  );
}

/** Deletes these entries of the stock for good. */
export async function purgeEntries(repo: Repository, stock: Stock, ids: string[]): Promise<void> {
  for (const [index, id] of ids.entries()) {
    repo.reporter.progress("Deleting", index, ids.length);
    await purge(repo.workspace, id, () => purgeableEntries(repo, stock, [id]).length > 0);
  }
  repo.reporter.progress("Deleting", 1, 1);
}

/** Deletes an entry for good, if it `mayGo` once the lock is held. */
export async function purge(workspace: Workspace, id: string, mayGo = (): boolean => true): Promise<void> {
  const folder = await withLock(workspace, (lock) => mayGo() ? dropEntry(lock, id) : null);
  // What cannot be deleted stays among the discarded, where `deleteDiscarded` finds it.
  if (folder) bestEffort(() => deleteTree(folder));
}

/**
 * Deletes the stock's records. Without the trash few could still be undone, and they hold old versions of files too.
 */
export function purgeHistory({ workspace }: Repository, { records }: Stock): void {
  for (const file of records) deleteRecord(workspace, file);
  forgetUnrecorded(workspace);
  // An older gw, or one that was killed, may have given up claims without freeing the store.
  noteReleased(workspace);
}

/**
 * Deletes from the store what no record, entry or checkpoint claims any more. The next try gets what this one cannot.
 */
export async function freeStore({ workspace, reporter }: Repository): Promise<void> {
  const ofEntries = (): string[] => listEntryIds(workspace).map((id) => trashPath(workspace, id, "objects"));
  await collectStore(workspace, () => [...listRecordClaims(workspace), ...ofEntries(), ...listAllHeadClaims(workspace)])
    .catch((error) => {
      const { message, hint } = toFailure(error);
      reporter.warn(`Could not free the space of what gw no longer keeps: ${message}`, hint);
    });
}
