// The trash holds removed worktrees, and files that had to make way. An entry is a folder with a manifest and the
// things themselves, moved there by a rename. The commits and staged files that a worktree needs are claimed in the
// store. `put.ts` and `put_back.ts` move a worktree in and out, and `inventory.ts` and `sweep.ts` free the space again.

import * as v from "valibot";
import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import type { WorkspaceLock } from "../../git/storage/workspace_lock.ts";
import { overwriteRef } from "../../git/write/refs.ts";
import type { Repository } from "../../repository/repository.ts";
import {
  isIncidental,
  listEntryIds,
  readManifest,
  type TrashEntry,
  trashPath,
} from "../../repository/trash_manifest.ts";
import { noteReleased } from "../../snapshots/store.ts";
import { type GwError, isDiskFull } from "../../sys/errors.ts";
import { bestEffort, deleteTree, exists, readText, syncToDisk } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { randomId } from "../../sys/random_id.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { Obstacle, type Transaction } from "../changes/change.ts";
import { nextOrder } from "../log/order.ts";
import { pathsSince } from "../log/record.ts";
import { entriesInUse } from "../log/running.ts";

export const TRASH_REFS = "refs/gw/trash";

const text = v.string();

/** What an entry is called. One that goes back into the trash gets the same again, and is then the same entry. */
export type EntryLabel =
  & Pick<TrashEntry, "id" | "batch" | "command">
  & Partial<Pick<TrashEntry, "incidental" | "order" | "removedAt">>;

export const ENTRY_LABEL: v.GenericSchema<EntryLabel> = v.object({
  id: text,
  batch: text,
  command: text,
  incidental: v.optional(v.boolean()),
  order: v.optional(v.number()),
  removedAt: v.optional(text),
});

/** Names a new entry of `transaction`. */
export function newLabel(
  { id, command }: Transaction,
  about: Partial<Pick<EntryLabel, "command" | "incidental">> = {},
): EntryLabel {
  const time = new Date().toISOString().replace(/\D/g, "").slice(0, 14);
  return { id: `${time}-${randomId().slice(0, 6)}`, batch: id, command, ...about };
}

type Contents = Omit<TrashEntry, keyof EntryLabel | "version" | "trashDays" | "root">;

export function describeEntry({ workspace, settings }: Repository, label: EntryLabel, contents: Contents): TrashEntry {
  return {
    version: 2,
    ...label,
    order: label.order ?? (label.removedAt ? Date.parse(label.removedAt) : nextOrder(workspace)),
    incidental: isIncidental(label),
    removedAt: label.removedAt ?? new Date().toISOString(),
    // JSON has no Infinity, which is what `1e999` reads as.
    trashDays: Math.min(settings.trashDays, Number.MAX_VALUE),
    root: workspace.root,
    ...contents,
  };
}

/** Creates the entry's folder if need be, readable by its owner alone. */
export function writeManifest(workspace: Workspace, entry: TrashEntry): void {
  Deno.mkdirSync(trashPath(workspace), { recursive: true });
  Deno.mkdirSync(trashPath(workspace, entry.id), { recursive: true, mode: 0o700 });
  writeAtomic(trashPath(workspace, entry.id, "manifest.json"), `${JSON.stringify(entry, null, 2)}\n`, 0o600);
  syncToDisk(trashPath(workspace, entry.id, "manifest.json"));
}

/** Does nothing if the entry has left the trash. */
export function amendManifest(workspace: Workspace, id: string, changes: Partial<TrashEntry>): void {
  const entry = readEntry(workspace, id);
  if (entry) writeManifest(workspace, { ...entry, ...changes, root: workspace.root });
}

/** As `readManifest`, with the path following a workspace that has moved. */
export function readEntry(workspace: Workspace, id: string): TrashEntry | null {
  const entry = readManifest(workspace, id);
  return entry && { ...entry, path: pathsSince(workspace, entry.root)(entry.path) };
}

/** The trash, newest first, and the ids of entries that cannot be read. Entries still being worked on are left out. */
export function readTrash(workspace: Workspace): { entries: TrashEntry[]; damaged: string[] } {
  const ids = listEntryIds(workspace);
  const busy = ids.length ? entriesInUse(workspace) : [];
  const read = ids.filter((id) => !busy.includes(id)).map((id) => ({ id, entry: readEntry(workspace, id) }));
  return {
    entries: read.flatMap(({ entry }) => entry ?? []).sort((a, b) => b.order - a.order),
    damaged: read.filter(({ entry }) => !entry).map(({ id }) => id),
  };
}

/** Sets a folder aside for deletion, in one step. Nothing is ever brought back from there. */
export function discard(workspace: Workspace, folder: string): string {
  const target = statePath(workspace, "discard", randomId());
  try {
    Deno.mkdirSync(statePath(workspace, "discard"), { recursive: true, mode: 0o700 });
    Deno.renameSync(folder, target);
  } catch (error) {
    // Freeing space must not need any.
    if (!isDiskFull(error)) throw error;
    deleteTree(folder);
  }
  return target;
}

/** Lets go of an entry's commits and folder. Gives the place where the folder awaits deletion. */
export async function dropEntry({ workspace }: WorkspaceLock, id: string): Promise<string | null> {
  const folder = trashPath(workspace, id);
  if (exists(join(folder, "objects"))) noteReleased(workspace);
  const discarded = exists(folder) ? discard(workspace, folder) : null;
  if (!/^[\w-]+$/.test(id)) return discarded;
  const unpin = () => overwriteRef(workspace.root, `${TRASH_REFS}/${id}`, null);
  await unpin().catch((error) => {
    // Under reftable even deleting a ref takes space.
    if (!discarded || !isDiskFull(error)) throw error;
    deleteTree(discarded);
    return unpin();
  });
  return discarded;
}

/** The file that lists, one JSON string a line, the rebuildable folders that were deleted from an entry. */
export function sweptFile(workspace: Workspace, id: string): string {
  return join(trashPath(workspace, id), "swept");
}

export function sweptFolders(workspace: Workspace, id: string): string[] {
  const lines = bestEffort(() => readText(sweptFile(workspace, id)))?.split("\n") ?? [];
  return [...new Set(lines.flatMap((line) => bestEffort(() => String(JSON.parse(line))) ?? []))];
}

export function deletedRemoteNote(
  { remote, commit }: NonNullable<TrashEntry["deletedRemote"]>,
  branch: string,
): string {
  return `The branch on ${remote} stays deleted. To bring it back: ${cmd`git push ${remote} ${`${commit}:refs/heads/${branch}`}`}`;
}

/** Says that something which the user did not ask to remove is in the trash, and how to get it back. */
export function nameDisplaced(reporter: Reporter, { id, kind, name, paths, command }: TrashEntry): void {
  const what = kind === "files"
    ? `What was in ${listSome(paths)} of '${name}' is now in the trash.`
    : command === "add"
    ? `'${name}' was never made ready, and is now in the trash.`
    : `'${name}' is now in the trash.`;
  reporter.warn(what, `${cmd`gw undo ${id}`} brings it back.`);
}

export function damagedEntry({ workspace }: Repository, id: string): GwError {
  const packs = trashPath(workspace, id, "objects");
  const commits = exists(packs) ? `in the packs that ${packs} holds or names` : `the parents of ${TRASH_REFS}/${id}`;
  const hint = `Copy what you need from ${trashPath(workspace, id, "files")}; its commits are ${commits}.`;
  return new Obstacle("damaged", `The trash entry ${id} is damaged, or was made by a newer gw.`, hint);
}

export function goneFromTrash(what: string): Obstacle {
  const message = `${what} is no longer in the trash: it was purged, or has expired.`;
  return new Obstacle(
    "not-found",
    message,
    "`gw history` lists the other operations, and `gw undo <id>` takes one back.",
  );
}
