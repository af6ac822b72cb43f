import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { noteDeletedFolders } from "../../repository/readiness.ts";
import { type TrashEntry, trashPath } from "../../repository/trash_manifest.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findRebuildable, type Rebuildable } from "../../status/rebuildable.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { bestEffort, deleteTree, exists, isOccupied, lstat, readFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import type { Transaction } from "../changes/change.ts";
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
    const doomed = findRebuildable(top, entry.paths);
    await withLock(workspace, () => {
      if (!readTrash(workspace).entries.some(({ id }) => id === entry.id) || !awaitsSweep(workspace, entry)) return;
      const names = doomed.map(({ name }) => `${JSON.stringify(name)}\n`);
      Deno.writeTextFileSync(sweptFile(workspace, entry.id), names.join(""), { append: true, mode: 0o600 });
      for (const part of doomed.flatMap(({ parts }) => parts)) bestEffort(() => discard(workspace, join(top, part)));
      Deno.writeTextFileSync(trashPath(workspace, entry.id, "sweep-done"), "", { mode: 0o600 });
    });
  }
  deleteDiscarded(workspace);
}

/** Sets a worktree's rebuildable folders aside for deletion, each in one step. No undo brings them back. */
export function discardRebuildable({ repo }: Transaction, worktree: Worktree, caches: Rebuildable[]): void {
  noteDeletedFolders(worktree, caches.map(({ name }) => name));
  const isSameDisk = lstat(worktree.path)?.dev === lstat(repo.workspace.gitDir)?.dev;
  for (const { name, parts } of caches) {
    for (const part of parts.map((part) => join(worktree.path, part))) {
      isSameDisk ? discard(repo.workspace, part) : deleteTree(part);
    }
    // A folder that ignores itself is listed part by part, and a tool would take the empty rest for a broken install.
    if (!isOccupied(join(worktree.path, name))) deleteTree(join(worktree.path, name));
  }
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
