import { writeInternalCommit } from "../../git/read/commits.ts";
import { describeObjects } from "../../git/read/objects.ts";
import { objectsNamedIn } from "../../git/storage/named_objects.ts";
import { readReflog, saveReflog } from "../../git/storage/reflog.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import type { WorkspaceLock } from "../../git/storage/workspace_lock.ts";
import { removeBranchConfig } from "../../git/write/config.ts";
import { overwriteRef, updateRef } from "../../git/write/refs.ts";
import { reserveRecords, unlinkFolder } from "../../git/write/worktrees.ts";
import { branchTip, remoteTip, type Repository } from "../../repository/repository.ts";
import { listEntryIds, type TrashEntry, trashPath } from "../../repository/trash_manifest.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { snapshotIndex } from "../../snapshots/snapshot.ts";
import { claimsOf } from "../../snapshots/store.ts";
import { bestEffort, deleteTree, exists } from "../../sys/files.ts";
import { moveFolder } from "../../sys/move_folder.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import type { Locked } from "../changes/change.ts";
import {
  amendManifest,
  describeEntry,
  type EntryLabel,
  nameDisplaced,
  newLabel,
  readEntry,
  readTrash,
  TRASH_REFS,
  writeManifest,
} from "./entries.ts";

/**
 * Moves a worktree's folder and its record into the trash by two renames, whatever their size, and deletes its branch
 * if the entry says so. What the record refers to is kept first, since git would collect it once the record is gone.
 */
export async function putInTrash({ repo }: Locked, worktree: Worktree, entry: TrashEntry): Promise<void> {
  const { workspace, root } = repo;
  const { id, branch, tip, deletedBranch } = entry;
  const inEntry = (part: string): string => trashPath(workspace, id, part);
  writeManifest(workspace, entry);
  await keepObjectsOf(repo, entry, worktree.gitDir);
  if (tip) await saveReflog(workspace.gitDir, `refs/heads/${branch}`, inEntry("branch-log"));
  if (!worktree.missing) {
    await moveFolder(worktree.path, inEntry("files"));
    unlinkFolder(inEntry("files"));
  }
  Deno.renameSync(worktree.gitDir, inEntry("record"));
  if (!deletedBranch || !branch) return;
  if (tip) await updateRef(root, { ref: `refs/heads/${branch}`, before: tip, after: null, reason: "" });
  if (deletedBranch.length) await removeBranchConfig(root, branch);
}

/**
 * Keeps a record's index, and all the commits that it and the reflogs mention. The default branch's history is too
 * large to copy, so a ref holds the commit that that branch is at, in case it is ever rewritten.
 */
async function keepObjectsOf(repo: Repository, entry: TrashEntry, record: string): Promise<void> {
  const { workspace, root } = repo;
  const trunk = remoteTip(repo, repo.defaultBranch) ?? branchTip(repo, repo.defaultBranch);
  const keep = async (): Promise<void> => {
    const [index, { commits, headTree }] = await allFinished([
      snapshotIndex(record, trashPath(workspace, entry.id, "index.tmp")),
      mentionedCommits(workspace, entry, record),
    ]);
    const isStaged = index !== null && index !== headTree;
    const tips = isStaged ? [await writeInternalCommit(root, index, commits, `gw trash ${entry.id}`)] : commits;
    await claimsOf(repo, entry.id).keepObjects(root, tips, trunk ? [trunk] : []);
  };
  await allFinished([keep(), trunk && overwriteRef(root, `${TRASH_REFS}/${entry.id}`, trunk)]);
}

async function mentionedCommits(
  { root, gitDir }: Workspace,
  entry: TrashEntry,
  record: string,
): Promise<{ commits: string[]; headTree?: string }> {
  const log = entry.branch ? await readReflog(gitDir, `refs/heads/${entry.branch}`) : [];
  const mentioned = new Set([
    ...[entry.head, entry.tip, entry.deletedRemote?.commit].flatMap((id) => id ?? []),
    ...await objectsNamedIn(record),
    ...log.map(({ commit }) => commit),
  ]);
  const names = [`${entry.head}^{tree}`, ...[...mentioned].filter((id) => /[^0]/.test(id))];
  const [headTree, ...objects] = await describeObjects(root, names);
  const commits = new Set<string>();
  for (const { id, type } of objects) {
    if (type === "commit") commits.add(id);
    if (type === "tree") commits.add(await writeInternalCommit(root, id, [], "gw trash: a merge under way"));
  }
  return { commits: [...commits], headTree: headTree?.id };
}

/** By an entry's folder, the id of the record that it holds without a worktree's files. That never changes. */
const loneRecords = new Map<string, string | null>();

/**
 * Keeps the ids of records that went to the trash without their folder from being used again, until it is disposed of.
 * Such a folder may only have moved, and would commit onto the worktree that got its id.
 */
export function reserveRecordIds({ workspace }: WorkspaceLock, exceptEntry?: string): Disposable {
  const ids = listEntryIds(workspace).filter((id) => id !== exceptEntry).flatMap((id) => {
    const folder = trashPath(workspace, id);
    const entry = !loneRecords.has(folder) && readEntry(workspace, id);
    if (entry) loneRecords.set(folder, entry.kind === "record" && entry.recordId || null);
    return loneRecords.get(folder) ?? [];
  });
  return reserveRecords(workspace.gitDir, ids);
}

/** Moves `files` of a worktree into one trash entry. With `write`, they come from elsewhere, and are written there. */
export async function putFilesInTrash(
  { repo }: Locked,
  label: EntryLabel,
  { name, path }: { name: string; path: string },
  files: string[],
  write = (file: string, target: string): void | Promise<void> => moveFolder(join(path, file), target),
): Promise<TrashEntry> {
  // The entry is there already if these files were on their way out of it.
  const paths = [...new Set([...readEntry(repo.workspace, label.id)?.paths ?? [], ...files])];
  const entry = describeEntry(repo, label, { kind: "files", name, path, branch: null, tip: null, head: null, paths });
  writeManifest(repo.workspace, entry);
  for (const file of files) await write(file, trashPath(repo.workspace, label.id, "files", file));
  return entry;
}

/**
 * Puts files that are in the way into the trash, as `putFilesInTrash` does, and tells the user how to get them back.
 */
export async function displaceFiles(
  locked: Locked,
  worktree: { name: string; path: string },
  files: string[],
  write?: (file: string, target: string) => void,
): Promise<void> {
  const label = newLabel(locked.transaction, { incidental: true });
  try {
    await putFilesInTrash(locked, label, worktree, files, write);
  } finally {
    const entry = exists(trashPath(locked.workspace, label.id, "files")) && readEntry(locked.workspace, label.id);
    if (entry) nameDisplaced(locked.repo.reporter, entry);
    else bestEffort(() => deleteTree(trashPath(locked.workspace, label.id)));
  }
}

/** Lets the files that were replaced in the worktree at `from` follow it to its new place. */
export function redirectFiles(
  { workspace }: WorkspaceLock,
  from: string,
  { name, path }: { name: string; path: string },
): void {
  for (const entry of readTrash(workspace).entries) {
    if (entry.kind === "files" && entry.path === from) amendManifest(workspace, entry.id, { name, path });
  }
}
