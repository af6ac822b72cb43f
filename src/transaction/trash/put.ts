import { saveReflog } from "../../git/storage/reflog.ts";
import { git } from "../../git/run.ts";
import { stopBackgroundHooks } from "../../repository/background.ts";
import { branchEntries, removeBranchConfig } from "../../repository/branch_config.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { branchTip, headOf } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { deleteTree } from "../../sys/files.ts";
import { moveFolder } from "../../sys/move_folder.ts";
import { basename } from "../../sys/path.ts";
import type { EntryLabel } from "../changes/kinds.ts";
import type { Transaction } from "../changes/change.ts";
import { describeEntry, newLabel, type TrashEntry, trashPath, writeManifest } from "./entries.ts";
import { pinRecord } from "./pin.ts";

export interface TrashOptions extends Pick<TrashEntry, "deletedRemote" | "mergedInto"> {
  /** By default a new one, of the operation's command. */
  label?: EntryLabel;
  deleteBranch?: boolean;
  ignored?: string[];
}

/**
 * The one way in which a worktree is removed: its folder and its record are renamed into the trash, whatever their
 * size. It judges nothing, and needs the lock.
 */
export async function trashWorktree(
  transaction: Transaction,
  worktree: Worktree,
  options: TrashOptions = {},
): Promise<TrashEntry> {
  const { repo } = transaction;
  const { workspace } = repo;
  const { name, path, branch } = worktree;
  const tip = branchTip(repo, branch);
  const recordId = basename(worktree.gitDir);
  const entry = describeEntry(repo, options.label ?? newLabel(transaction), {
    kind: worktree.missing ? "record" : "worktree",
    name,
    path,
    branch,
    tip,
    head: headOf(repo, worktree),
    recordId,
    paths: options.ignored ?? [],
    deletedBranch: options.deleteBranch && branch ? branchEntries(repo.gitConfig, branch) : undefined,
    deletedRemote: options.deletedRemote,
    mergedInto: options.mergedInto,
  });
  const inEntry = (...parts: string[]): string => trashPath(workspace, entry.id, ...parts);
  await stopBackgroundHooks(worktree);
  transaction.concerns(worktree);
  await transaction.change({ kind: "remove", name, path, branch, entry: entry.id, recordId }, async () => {
    writeManifest(workspace, entry);
    await pinRecord(repo, entry, worktree.gitDir);
    if (tip) await saveReflog(workspace.gitDir, `refs/heads/${branch}`, inEntry("branch-log"));
    if (!worktree.missing) {
      await moveFolder(path, inEntry("files"));
      // A shell left in there must not commit onto a later worktree that gets the same record.
      deleteTree(inEntry("files", ".git"));
      Deno.writeTextFileSync(inEntry("files", ".git"), "gitdir: /removed-by-gw/see-gw-undo\n");
    }
    Deno.renameSync(worktree.gitDir, inEntry("record"));
    if (entry.deletedBranch && branch) {
      if (tip) await git(repo.root, ["update-ref", "-d", `refs/heads/${branch}`, tip]);
      if (entry.deletedBranch.length) await removeBranchConfig(repo, branch);
    }
  });
  tidyParents(repo, path);
  return entry;
}
