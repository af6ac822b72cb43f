import { readGitConfig } from "../../git/read/config.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { readRawHead, RETURN_FILES } from "../../git/storage/head.ts";
import { restoreReflog } from "../../git/storage/reflog.ts";
import { resolveCommit } from "../../git/read/refs.ts";
import { git } from "../../git/run.ts";
import { migrateRecord, pointRecordAt } from "../../git/storage/worktree_record.ts";
import { branchEntries, createBranch } from "../../repository/branch_config.ts";
import { linkWorktree, recordName } from "../changes/link.ts";
import type { Repository } from "../../repository/repository.ts";
import { readWorktrees } from "../../repository/worktrees.ts";
import type { GwError } from "../../sys/errors.ts";
import { deleteTree, exists, isFolder, isOccupied, readLine } from "../../sys/files.ts";
import { moveFolder, settleMove } from "../../sys/move_folder.ts";
import { join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import type { ChangeOf } from "../changes/kinds.ts";
import { Obstacle } from "../changes/change.ts";
import { dropEntry, readEntry, TRASH_REFS, type TrashEntry, trashPath } from "./entries.ts";
import { unpackEntry } from "./pin.ts";
import { reserveRecordIds } from "./reserved_records.ts";

/** Which entry goes where. */
export type Destination = Omit<ChangeOf<"remove">, "kind">;

/**
 * Moves a worktree out of the trash to where `place` says. Each step looks at what is still to do, so this is an
 * undo, the roll-back of a removal, and the recovery of either from any point. Needs the lock.
 */
export async function putBack(repo: Repository, place: Destination): Promise<void> {
  const { workspace } = repo;
  const { path, branch } = place;
  const [files, keptRecord] = [
    trashPath(workspace, place.entry, "files"),
    trashPath(workspace, place.entry, "record"),
  ];
  const entry = readEntry(workspace, place.entry);
  if (entry) {
    settleMove(path, files);
    settleMove(files, path);
    if (exists(files) && isOccupied(path)) {
      const record = join(workspace.gitDir, "worktrees", place.recordId);
      // A removal that stopped between its two renames can only go forward now.
      if (!exists(keptRecord) && exists(record) && gitDirOf(path) !== record) Deno.renameSync(record, keptRecord);
      const hint = `${cmd`gw undo ${entry.id} --as ${`${entry.name}-restored`}`} brings it back under another name.`;
      throw new Obstacle("already-exists", `'${entry.name}' stays in the trash, because ${path} is taken.`, hint);
    }
    if (exists(files) || exists(keptRecord)) await unpackEntry(workspace, entry.id);
    const isSameBranch = branch !== null && await restoreBranch(repo, entry, branch);
    if (exists(files)) await moveFolder(files, path);
    if (exists(keptRecord)) {
      pointRecordAt(keptRecord, path);
      using _ = reserveRecordIds(workspace, entry.id);
      const record = freeRecord(repo, place.recordId);
      Deno.renameSync(keptRecord, record);
      const isDetached = entry.branch === null || RETURN_FILES.some((file) => exists(join(record, file)));
      await migrateRecord(record, isDetached ? entry.head ?? "" : `refs/heads/${entry.branch}`);
    }
    const record = (await readWorktrees(workspace)).find((worktree) => worktree.path === path)?.gitDir;
    // Where only the record was taken, the folder may be another repository's.
    const owner = gitDirOf(path);
    const isOurs = entry.kind === "worktree" ? isFolder(path) : owner && (owner === record || !isFolder(owner));
    if (record && isOurs) await linkWorktree(path, record);
    if (record && place.name !== entry.name) recordName(workspace, record, place);
    if (record && branch !== null && branch !== entry.branch) await putOnBranch(record, entry.branch, branch);
    // Under another name it is another branch, which must not push onto the first one's upstream.
    if (isSameBranch && entry.deletedBranch?.length) await restoreBranchConfig(repo, branch, entry.deletedBranch);
    // An entry that `git add -N` made refers to the empty blob, which no tree holds.
    await git(repo.root, ["hash-object", "-w", "--stdin"], { input: "" });
  } else if (exists(files) || exists(keptRecord)) {
    throw damagedEntry(repo, place.entry);
  }
  const rest = await dropEntry(workspace, place.entry);
  if (rest) deleteTree(rest);
}

/** Whether all the parts of a worktree's entry are in the trash. */
export function isWhole({ workspace }: Repository, id: string): boolean {
  const parts = readEntry(workspace, id)?.kind === "record" ? ["record"] : ["record", "files"];
  return parts.every((part) => exists(trashPath(workspace, id, part)));
}

export function damagedEntry({ workspace }: Repository, id: string): GwError {
  const packs = trashPath(workspace, id, "objects");
  const commits = exists(packs) ? `in the pack in ${packs}` : `the parents of ${TRASH_REFS}/${id}`;
  const hint = `Copy what you need from ${trashPath(workspace, id, "files")}; its commits are ${commits}.`;
  return new Obstacle("damaged", `The trash entry ${id} is damaged, or was made by a newer gw.`, hint);
}

function freeRecord({ workspace }: Repository, wanted: string): string {
  const records = join(workspace.gitDir, "worktrees");
  Deno.mkdirSync(records, { recursive: true });
  let record = join(records, wanted);
  for (let suffix = 1; exists(record); suffix++) record = join(records, `${wanted}${suffix}`);
  return record;
}

/** Makes `branch` again if it is gone. Says whether it is now the very branch that the entry had. */
async function restoreBranch(repo: Repository, entry: TrashEntry, branch: string): Promise<boolean> {
  const { tip } = entry;
  const current = await resolveCommit(repo.root, `refs/heads/${branch}`);
  if (tip && current === null) {
    await createBranch(repo, branch, tip, tip);
    await restoreReflog(
      repo.workspace.gitDir,
      `refs/heads/${branch}`,
      trashPath(repo.workspace, entry.id, "branch-log"),
    );
  }
  return branch === entry.branch && (current ?? tip) === tip;
}

async function restoreBranchConfig(repo: Repository, branch: string, entries: [string, string][]): Promise<void> {
  // A removal may be rolled back just because git's config is locked.
  if (JSON.stringify(branchEntries(await readGitConfig(repo.root), branch)) === JSON.stringify(entries)) return;
  const seen = new Set<string>();
  for (const [name, value] of entries) {
    await git(repo.root, [
      "config",
      seen.has(name) ? "--add" : "--replace-all",
      "--",
      `branch.${branch}.${name}`,
      value,
    ]);
    seen.add(name);
  }
}

/** Puts a worktree that came back under another name on its new branch, also one that is half-way through a rebase. */
async function putOnBranch(record: string, oldBranch: string | null, branch: string): Promise<void> {
  const returnsTo = RETURN_FILES.map((file) => join(record, file)).filter(exists);
  for (const file of returnsTo) {
    writeAtomic(file, `${readLine(file)?.startsWith("refs/heads/") ? "refs/heads/" : ""}${branch}\n`);
  }
  if (!returnsTo.length || readRawHead(record) === `ref: refs/heads/${oldBranch}`) {
    await git(record, ["symbolic-ref", "HEAD", `refs/heads/${branch}`], { env: { GIT_DIR: record } });
  }
}
