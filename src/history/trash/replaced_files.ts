import type { Workspace } from "../../git/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { deleteTree, exists, isFolder, realPath } from "../../sys/files.ts";
import { moveFolder } from "../../sys/move_folder.ts";
import { dirname, join } from "../../sys/path.ts";
import {
  amendManifest,
  type Batch,
  describeEntry,
  dropEntry,
  newBatch,
  readTrash,
  type TrashEntry,
  trashPath,
  writeManifest,
} from "./entries.ts";

/** Moves `files` of a worktree, which are about to be replaced, into one trash entry. Needs the lock. */
export async function trashFiles(
  repo: Repository,
  batch: Batch,
  { name, path }: { name: string; path: string },
  files: string[],
): Promise<void> {
  if (!files.length) return;
  const { workspace } = repo;
  const entry = describeEntry(repo, batch, {
    kind: "files",
    name,
    path,
    branch: null,
    tip: null,
    head: null,
    paths: files,
  });
  writeManifest(workspace, entry);
  for (const file of files) await moveFolder(join(path, file), trashPath(workspace, entry.id, "files", file));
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

/** Brings replaced files back. What stands in their place goes to the trash in turn. Needs the lock. */
export async function putFilesBack(repo: Repository, entry: TrashEntry): Promise<void> {
  const { workspace } = repo;
  const kept = (file: string): string => trashPath(workspace, entry.id, "files", file);
  const files = entry.paths.filter((file) => exists(kept(file)));
  const folders = files.map((file) => dirname(join(entry.path, file)));
  if (!isFolder(entry.path) || folders.some((folder) => realPath(folder) !== folder)) {
    const message = `The folder in '${entry.name}' that these files came from is gone.`;
    throw new GwError("not-found", message, `Copy them from ${kept("")} yourself.`);
  }
  await trashFiles(repo, newBatch("undo"), entry, files.filter((file) => exists(join(entry.path, file))));
  for (const file of files) await moveFolder(kept(file), join(entry.path, file));
  deleteTree(await dropEntry(workspace, entry.id) ?? kept(""));
}
