import { statePath, type Workspace } from "../../git/workspace.ts";
import { withLock } from "../../git/workspace_lock.ts";
import { attempt, deleteTree, exists, lstat, readFolder, realPath } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { discard, readTrash, sweptFile, type TrashEntry, trashPath } from "./entries.ts";
import { isRebuildable, isRepository } from "./rebuildable.ts";

function awaitsSweep(workspace: Workspace, { id, kind, paths }: TrashEntry): boolean {
  return kind === "worktree" && paths.some((path) => path.includes("/")) &&
    !exists(trashPath(workspace, id, "sweep-done"));
}

export function needsSweep(workspace: Workspace): boolean {
  return readFolder(statePath(workspace, "discard")).length > 0 ||
    readTrash(workspace).entries.some((entry) => awaitsSweep(workspace, entry));
}

/**
 * Frees disk space: deletes expired entries, and from the others the ignored folders that can be rebuilt. It is slow,
 * so gw runs it in the background. The lock is held only to set a folder aside, so an undo never waits or gets half of one.
 */
export async function sweepTrash(workspace: Workspace): Promise<void> {
  for (const entry of readTrash(workspace).entries.filter((entry) => awaitsSweep(workspace, entry))) {
    const top = trashPath(workspace, entry.id, "files");
    const doomed = entry.paths.flatMap((path) => attempt(() => findRebuildable(top, path.replace(/\/$/, ""))) ?? []);
    await withLock(workspace, () => {
      if (!readTrash(workspace).entries.some(({ id }) => id === entry.id) || !awaitsSweep(workspace, entry)) return;
      const names = doomed.filter(({ parts }) => parts.length).map(({ name }) => `${JSON.stringify(name)}\n`);
      Deno.writeTextFileSync(sweptFile(workspace, entry.id), names.join(""), { append: true, mode: 0o600 });
      for (const part of doomed.flatMap(({ parts }) => parts)) attempt(() => discard(workspace, join(top, part)));
      Deno.writeTextFileSync(trashPath(workspace, entry.id, "sweep-done"), "", { mode: 0o600 });
    });
  }
  deleteDiscarded(workspace);
}

export function deleteDiscarded(workspace: Workspace): void {
  for (const { name } of readFolder(statePath(workspace, "discard"))) {
    attempt(() => deleteTree(statePath(workspace, "discard", name)));
  }
}

/** The rebuildable folders at, above or below the `ignored` path, each with the parts of it that may be deleted. */
function findRebuildable(top: string, ignored: string): { name: string; parts: string[] }[] {
  const path = join(top, ignored);
  if (realPath(path) !== path) return [];
  const isFolder = lstat(path)?.isDirectory;
  const segments = ignored.split("/");
  const folders = segments.map((_, index) => segments.slice(0, index + 1).join("/")).slice(
    0,
    isFolder ? undefined : -1,
  );
  const name = folders.find((folder) => isRebuildable(join(top, folder)));
  if (name) return [{ name, parts: isFolder ? aroundRepositories(top, ignored) : [ignored] }];
  const entries = isFolder ? readFolder(path) : [];
  if (isRepository(entries)) return [];
  return entries.filter(({ isDirectory }) => isDirectory).flatMap((entry) =>
    findRebuildable(top, join(ignored, entry.name))
  );
}

/** `folder` itself if no repository is in it, else the largest parts of it that hold none. */
function aroundRepositories(top: string, folder: string): string[] {
  const entries = attempt(() => readFolder(join(top, folder)));
  if (!entries || isRepository(entries)) return [];
  const children = entries.map(({ name, isDirectory }) => {
    const path = join(folder, name);
    return { path, parts: isDirectory ? aroundRepositories(top, path) : [path] };
  });
  return children.every(({ path, parts }) => parts[0] === path) ? [folder] : children.flatMap(({ parts }) => parts);
}
