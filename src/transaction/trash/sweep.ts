import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { type TrashEntry, trashPath } from "../../repository/trash_manifest.ts";
import { isRebuildable, isRepository } from "../../status/rebuildable.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { bestEffort, deleteTree, exists, lstat, readFolder, readText, realPath } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { discard, readTrash, sweptFile } from "./entries.ts";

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
 * so gw runs it in the background. The lock is held only to set a folder aside, so an undo never waits or gets half of
 * one.
 */
export async function sweepTrash(workspace: Workspace): Promise<void> {
  for (const entry of readTrash(workspace).entries.filter((entry) => awaitsSweep(workspace, entry))) {
    const top = trashPath(workspace, entry.id, "files");
    const cacheAround = findCachesAround(top, entry.paths);
    const doomed = entry.paths.flatMap((path) =>
      bestEffort(() => findRebuildable(top, path.replace(/\/$/, ""), cacheAround(path))) ?? []
    );
    await withLock(workspace, () => {
      if (!readTrash(workspace).entries.some(({ id }) => id === entry.id) || !awaitsSweep(workspace, entry)) return;
      const names = doomed.filter(({ parts }) => parts.length).map(({ name }) => `${JSON.stringify(name)}\n`);
      Deno.writeTextFileSync(sweptFile(workspace, entry.id), names.join(""), { append: true, mode: 0o600 });
      for (const part of doomed.flatMap(({ parts }) => parts)) bestEffort(() => discard(workspace, join(top, part)));
      Deno.writeTextFileSync(trashPath(workspace, entry.id, "sweep-done"), "", { mode: 0o600 });
    });
  }
  deleteDiscarded(workspace);
}

/** Deletes what has been set aside for deletion. Gives the error for what is left, such as another user's files. */
export function deleteDiscarded(workspace: Workspace): GwError | null {
  const folder = statePath(workspace, "discard");
  for (const { name } of readFolder(folder)) deleteWhatCanBe(join(folder, name));
  // A sweep in the background may be deleting the same files.
  const errors = readFolder(folder).flatMap(({ name }) => {
    try {
      return deleteTree(join(folder, name)), [];
    } catch (error) {
      return toFailure(error);
    }
  });
  if (!errors[0]) return null;
  const hint = `Another user may own them, such as a container's root. ${cmd`sudo rm -rf ${folder}`} deletes them.`;
  return new GwError(
    "file-system",
    `Some files could not be deleted, and remain in ${folder}: ${errors[0].message}`,
    hint,
  );
}

function deleteWhatCanBe(path: string): void {
  if (bestEffort(() => deleteTree(path)) !== null || !bestEffort(() => lstat(path))?.isDirectory) return;
  for (const { name } of bestEffort(() => readFolder(path)) ?? []) deleteWhatCanBe(join(path, name));
}

/**
 * Git lists what is in a folder one by one if a `.gitignore` of its own ignores it, as in a virtual environment. This
 * finds the rebuildable folder that such a path is a part of. One that tracks a file is the project's, whatever its
 * name.
 */
function findCachesAround(top: string, paths: string[]): (path: string) => string | undefined {
  const ignoresItself = (folder: string): boolean =>
    /^\*\r?$/m.test(bestEffort(() => readText(join(top, folder, ".gitignore"))) ?? "");
  const caches = paths.filter((path) => path.endsWith("/.gitignore")).map(dirname)
    .filter((folder) => isRebuildable(join(top, folder)) && ignoresItself(folder));
  return (path) => caches.find((folder) => path.startsWith(`${folder}/`));
}

/**
 * The rebuildable folders at or below the `ignored` path, or `around` it, each with the parts of it that may be
 * deleted.
 */
function findRebuildable(top: string, ignored: string, around?: string): { name: string; parts: string[] }[] {
  const path = join(top, ignored);
  if (realPath(path) !== path) return [];
  const isFolder = lstat(path)?.isDirectory;
  const name = around ?? (isFolder && isRebuildable(path) ? ignored : null);
  if (name) return [{ name, parts: isFolder ? aroundRepositories(top, ignored) : [ignored] }];
  const entries = isFolder ? readFolder(path) : [];
  if (isRepository(entries)) return [];
  return entries.filter(({ isDirectory }) => isDirectory).flatMap((entry) =>
    findRebuildable(top, join(ignored, entry.name))
  );
}

/** `folder` itself if no repository is in it, else the largest parts of it that hold none. */
function aroundRepositories(top: string, folder: string): string[] {
  const entries = bestEffort(() => readFolder(join(top, folder)));
  if (!entries || isRepository(entries)) return [];
  const children = entries.map(({ name, isDirectory }) => {
    const path = join(folder, name);
    return { path, parts: isDirectory ? aroundRepositories(top, path) : [path] };
  });
  return children.every(({ path, parts }) => parts[0] === path) ? [folder] : children.flatMap(({ parts }) => parts);
}
