// Reads what the trash says of its entries. Only `transaction/trash/` writes them. The reader is here because a deleted
// branch's manifest still tells what its children stand on.

import * as v from "valibot";
import { readStored } from "../config/stored.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { readFolder } from "../sys/files.ts";

/** The manifest of one thing in the trash. docs/reference.md describes the format. */
export interface TrashEntry {
  /** 1 is from gw 0.1 or 0.2. */
  version: 1 | 2;
  id: string;
  /** Its place among the entries and the operations. */
  order: number;
  /** gw made it in passing, so a plain `gw undo` is not about it. */
  incidental: boolean;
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
  /** The name of the worktree that it lay inside, or null. Version 1 does not say. */
  inside?: string | null;
  /** What git ignored there; for `files`, the files. */
  paths: string[];
  /** The branch's entries in git's config, if the branch was deleted. */
  deletedBranch?: [name: string, value: string][];
  deletedRemote?: { remote: string; commit: string };
  mergedInto?: { branch: string; before: string; after: string };
}

const [text, maybe] = [v.string(), v.nullable(v.string())];
const MANIFEST = v.object({
  version: v.picklist([1, 2]),
  id: text,
  order: v.optional(v.number()),
  incidental: v.optional(v.boolean()),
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
  inside: v.optional(maybe),
  paths: v.array(text),
  deletedBranch: v.optional(v.array(v.tuple([text, text]))),
  deletedRemote: v.optional(v.object({ remote: text, commit: text })),
  mergedInto: v.optional(v.object({ branch: text, before: text, after: text })),
});

/** Version 1 had no field for it, and gave such entries one of these commands. */
export function isIncidental({ incidental, command }: { incidental?: boolean; command: string }): boolean {
  return incidental ?? ["add", "undo"].includes(command);
}

export function trashPath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "trash", ...parts);
}

export function listEntryIds(workspace: Workspace): string[] {
  return readFolder(trashPath(workspace)).filter(({ isDirectory }) => isDirectory).map(({ name }) => name);
}

/** Null if the manifest is missing, damaged or from a newer gw. */
export function readManifest(workspace: Workspace, id: string): TrashEntry | null {
  const entry = readStored(trashPath(workspace, id, "manifest.json"), MANIFEST);
  if (entry?.id !== id) return null;
  const { order = Date.parse(entry.removedAt) } = entry;
  return { ...entry, order, incidental: isIncidental(entry) };
}
