import { git } from "../../git/run.ts";
import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { isDiskFull } from "../../sys/errors.ts";
import { bestEffort, deleteTree, exists, readFolder, readText } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { randomId } from "../../sys/random_id.ts";
import { cmd } from "../../sys/words.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import type { EntryLabel } from "../changes/kinds.ts";
import { entriesInUse } from "../log/history.ts";
import type { Transaction } from "../changes/change.ts";
import { followRoot } from "../log/record.ts";
import { syncToDisk } from "../log/writer.ts";

import * as v from "valibot";

export const TRASH_REFS = "refs/gw/trash";

/** The manifest of one thing in the trash. docs/reference.md describes the format. */
export interface TrashEntry {
  version: 1;
  id: string;
  /** A worktree, only the record of one whose folder was gone, or files that a copy replaced. */
  kind: "worktree" | "record" | "files";
  /** Shared by all the entries of one command, which `gw undo` restores together. */
  batch: string;
  command: string;
  removedAt: string;
  /** The setting at the time. It stays at least this long, whichever settings apply later. */
  trashDays: number;
  name: string;
  path: string;
  /** The workspace's root at the time, to tell when it has moved since. */
  root: string;
  branch: string | null;
  /** The branch's commit; in the middle of a rebase that is not `head`. */
  tip: string | null;
  head: string | null;
  /** The name that its record had in `worktrees/`. */
  recordId?: string;
  /** What git ignored there; for `files`, the files. */
  paths: string[];
  /** The branch's entries in git's config, if the branch was deleted. */
  deletedBranch?: [name: string, value: string][];
  deletedRemote?: { remote: string; commit: string };
  mergedInto?: { branch: string; before: string; after: string };
}

const [text, maybe] = [v.string(), v.nullable(v.string())];
const MANIFEST: v.GenericSchema<TrashEntry> = v.object({
  version: v.literal(1),
  id: text,
  kind: v.picklist(["worktree", "record", "files"]),
  batch: text,
  command: text,
  removedAt: v.pipe(text, v.check((time) => !Number.isNaN(Date.parse(time)))),
  trashDays: v.number(),
  name: text,
  path: text,
  root: text,
  branch: maybe,
  tip: maybe,
  head: maybe,
  recordId: v.optional(text),
  paths: v.array(text),
  deletedBranch: v.optional(v.array(v.tuple([text, text]))),
  deletedRemote: v.optional(v.object({ remote: text, commit: text })),
  mergedInto: v.optional(v.object({ branch: text, before: text, after: text })),
});

/** Names a new entry of `operation`. */
export function newLabel({ record }: Transaction, command = record.command): EntryLabel {
  const time = new Date().toISOString().replace(/\D/g, "").slice(0, 14);
  return { id: `${time}-${randomId().slice(0, 6)}`, batch: record.id, command };
}

export function trashPath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "trash", ...parts);
}

type Contents = Omit<TrashEntry, "version" | "id" | "batch" | "command" | "removedAt" | "trashDays" | "root">;

export function describeEntry({ workspace, settings }: Repository, label: EntryLabel, contents: Contents): TrashEntry {
  return {
    version: 1,
    ...label,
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

/** Null if the manifest is missing, damaged or from a newer gw. */
export function readEntry(workspace: Workspace, id: string): TrashEntry | null {
  const { success, output: entry } = v.safeParse(
    MANIFEST,
    bestEffort(() => JSON.parse(readText(trashPath(workspace, id, "manifest.json")) ?? "")),
  );
  return success && entry.id === id ? { ...entry, path: followRoot(workspace, entry.root, entry.path) } : null;
}

/** The trash, newest first, and the ids of entries that cannot be read. Entries still being worked on are left out. */
export function readTrash(workspace: Workspace): { entries: TrashEntry[]; damaged: string[] } {
  const ids = readFolder(trashPath(workspace)).filter(({ isDirectory }) => isDirectory).map(({ name }) => name);
  const busy = ids.length ? entriesInUse(workspace) : [];
  const read = ids.filter((id) => !busy.includes(id)).map((id) => ({ id, entry: readEntry(workspace, id) }));
  return {
    entries: read.flatMap(({ entry }) => entry ?? []).sort((a, b) => a.removedAt < b.removedAt ? 1 : -1),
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

/** Lets go of an entry's commits and folder. Gives the place where the folder awaits deletion. Needs the lock. */
export async function dropEntry(workspace: Workspace, id: string): Promise<string | null> {
  const folder = trashPath(workspace, id);
  const discarded = exists(folder) ? discard(workspace, folder) : null;
  if (!/^[\w-]+$/.test(id)) return discarded;
  const unpin = () => git(workspace.root, ["update-ref", "-d", `${TRASH_REFS}/${id}`]);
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
