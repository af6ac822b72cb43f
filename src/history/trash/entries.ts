import { git } from "../../git/run.ts";
import { statePath, type Workspace } from "../../git/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { isDiskFull } from "../../sys/errors.ts";
import { attempt, deleteTree, exists, readFolder, readText } from "../../sys/files.ts";
import { isWithin, join } from "../../sys/path.ts";
import { randomId } from "../../sys/random_id.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { readIntents } from "../journal.ts";

export const TRASH_REFS = "refs/gw/trash";
const FORMAT_VERSION = 1;

/** The manifest of one thing in the trash. docs/safety.md describes the format. */
export interface TrashEntry {
  version: typeof FORMAT_VERSION;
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

/** The command that fills entries. */
export interface Batch {
  id: string;
  command: string;
}

export function newBatch(command: string): Batch {
  return { id: randomId(), command };
}

export function trashPath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "trash", ...parts);
}

type Contents = Omit<TrashEntry, "version" | "id" | "batch" | "command" | "removedAt" | "trashDays" | "root">;

export function describeEntry({ workspace, settings }: Repository, batch: Batch, contents: Contents): TrashEntry {
  const removedAt = new Date().toISOString();
  const id = `${removedAt.replace(/\D/g, "").slice(0, 14)}-${randomId().slice(0, 6)}`;
  return {
    version: FORMAT_VERSION,
    id,
    batch: batch.id,
    command: batch.command,
    removedAt,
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
}

/** Does nothing if the entry has left the trash. */
export function amendManifest(workspace: Workspace, id: string, changes: Partial<TrashEntry>): void {
  const entry = readEntry(workspace, id);
  if (entry) writeManifest(workspace, { ...entry, ...changes, root: workspace.root });
}

/** Null if the manifest is missing, damaged or from a newer gw. */
export function readEntry(workspace: Workspace, id: string): TrashEntry | null {
  const entry = attempt(() => JSON.parse(readText(trashPath(workspace, id, "manifest.json")) ?? ""));
  const isWhole = entry?.version === FORMAT_VERSION && entry.id === id && Array.isArray(entry.paths) &&
    [entry.kind, entry.batch, entry.name, entry.path, entry.root].every((value) => typeof value === "string") &&
    typeof entry.trashDays === "number" && !Number.isNaN(Date.parse(entry.removedAt));
  if (!isWhole) return null;
  const movedAlong = [entry.root, `${entry.root}.worktrees`].some((base) => isWithin(base, entry.path));
  return movedAlong ? { ...entry, path: workspace.root + entry.path.slice(entry.root.length) } : entry;
}

/** The trash, newest first, and the ids of entries that cannot be read. Entries still being worked on are left out. */
export function readTrash(workspace: Workspace): { entries: TrashEntry[]; damaged: string[] } {
  const ids = readFolder(trashPath(workspace)).filter(({ isDirectory }) => isDirectory).map(({ name }) => name);
  const busy = readIntents(workspace).map(({ intent }) => "entry" in intent ? intent.entry : null);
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
  if (/^[\w-]+$/.test(id)) await git(workspace.root, ["update-ref", "-d", `${TRASH_REFS}/${id}`]);
  return discarded;
}

/** The file that lists, one JSON string a line, the rebuildable folders that were deleted from an entry. */
export function sweptFile(workspace: Workspace, id: string): string {
  return join(trashPath(workspace, id), "swept");
}
