import type { Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import type { Repository } from "../../repository/repository.ts";
import { deleteEmptyParents, deleteTree, exists, isFolder, realPath } from "../../sys/files.ts";
import { moveFolder } from "../../sys/move_folder.ts";
import { dirname, join } from "../../sys/path.ts";
import { listSome } from "../../sys/words.ts";
import type { ChangeOf, EntryLabel } from "./kinds.ts";
import { Obstacle, type Reversal, type Transaction } from "./change.ts";
import { editedSince } from "../log/record.ts";
import {
  amendManifest,
  describeEntry,
  dropEntry,
  newLabel,
  readEntry,
  readTrash,
  type TrashEntry,
  trashPath,
  writeManifest,
} from "../trash/entries.ts";

type Target = { name: string; path: string };

/** Moves `files` of a worktree into one trash entry, and gives its id. Needs the lock. */
export async function trashFiles(
  repo: Repository,
  label: EntryLabel,
  { name, path }: Target,
  files: string[],
): Promise<string> {
  const { workspace } = repo;
  // The entry is there already if these files were on their way out of it.
  const paths = [...new Set([...readEntry(workspace, label.id)?.paths ?? [], ...files])];
  writeManifest(
    workspace,
    describeEntry(repo, label, { kind: "files", name, path, branch: null, tip: null, head: null, paths }),
  );
  for (const file of files) await moveFolder(join(path, file), trashPath(workspace, label.id, "files", file));
  return label.id;
}

/** Records that `write` puts the files `written` into a worktree. Those in `replaced` go to the trash first. */
export async function replaceFiles(
  transaction: Transaction,
  { name, path }: Target,
  files: { written: string[]; replaced: string[]; label?: EntryLabel; source?: EntryLabel },
  write: () => Promise<void>,
): Promise<void> {
  const { repo } = transaction;
  const { written, replaced, label = newLabel(transaction), source = null } = files;
  transaction.concerns({ name, path });
  await transaction.change({
    kind: "files",
    name,
    path,
    written,
    replaced,
    entry: replaced.length ? label.id : null,
    source,
  }, async () => {
    if (replaced.length) await withLock(repo.workspace, () => trashFiles(repo, label, { name, path }, replaced));
    await write();
  });
}

/** Lets the files that were replaced in the worktree at `from` follow it to its new place. Needs the lock. */
export function redirectFiles(
  workspace: Workspace,
  from: string,
  { name, path }: { name: string; path: string },
): void {
  for (const entry of readTrash(workspace).entries) {
    if (entry.kind === "files" && entry.path === from) amendManifest(workspace, entry.id, { name, path });
  }
}

/** Brings replaced files back, and takes the files `removed` away. What stands in their place goes to the trash in turn. */
export async function putFilesBack(
  transaction: Transaction,
  target: Target,
  entry: TrashEntry | null,
  { removed = [], label = newLabel(transaction, "undo"), dryRun }: {
    removed?: string[];
    label?: EntryLabel;
    dryRun?: boolean;
  },
): Promise<void> {
  const { workspace } = transaction.repo;
  const kept = (file: string): string => trashPath(workspace, entry?.id ?? "", "files", file);
  const written = entry?.paths.filter((file) => exists(kept(file))) ?? [];
  const folders = [...written, ...removed].map((file) => dirname(join(target.path, file)));
  if (!isFolder(target.path) || folders.some((folder) => realPath(folder) !== folder)) {
    const message = `The folder in '${target.name}' that these files came from is gone.`;
    throw new Obstacle("not-found", message, `Copy them from ${kept("")} yourself.`);
  }
  if (dryRun) return;
  const replaced = [...new Set([...written, ...removed])].filter((file) => exists(join(target.path, file)));
  const source = entry ? { id: entry.id, batch: entry.batch, command: entry.command } : undefined;
  await replaceFiles(transaction, target, { written, replaced, label, source }, async () => {
    for (const file of written) await moveFolder(kept(file), join(target.path, file));
    for (const file of removed) deleteEmptyParents(join(target.path, file), target.path, false);
    if (entry) deleteTree(await withLock(workspace, () => dropEntry(workspace, entry.id)) ?? kept(""));
  });
}

export async function reverseFiles(
  change: ChangeOf<"files">,
  { transaction, record, finished, dryRun, occasion }: Reversal,
): Promise<boolean> {
  const { workspace } = transaction.repo;
  const entry = change.entry === null ? null : readEntry(workspace, change.entry);
  if (finished && change.entry !== null && !entry) throw goneFromTrash(`What was replaced in '${change.name}'`);
  // Until its old version is in the trash, a file that was to be replaced is still that version.
  const isNew = (file: string): boolean =>
    !change.replaced.includes(file) || exists(trashPath(workspace, change.entry ?? "", "files", file));
  const removed = change.written.filter((file) => isNew(file) && exists(join(change.path, file)));
  const edited = occasion === "undo"
    ? editedSince(change.path, [...new Set([...removed, ...change.replaced])], record)
    : [];
  if (edited.length) {
    const message = `${listSome(edited)} in '${change.name}' has been edited since.`;
    throw new Obstacle("unsaved-work", message, "Move it out of the way, then run the command again.");
  }
  if (!removed.length && !entry) return false;
  await putFilesBack(transaction, change, entry, { removed, label: change.source ?? undefined, dryRun });
  return true;
}

export function goneFromTrash(what: string): Obstacle {
  const message = `${what} is no longer in the trash: it was purged, or has expired.`;
  return new Obstacle(
    "not-found",
    message,
    "`gw history` lists the other operations, and `gw undo <id>` takes one back.",
  );
}
