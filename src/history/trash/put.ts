import { git } from "../../git/run.ts";
import { branchEntries, removeBranchConfig } from "../../repository/branch_config.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { branchTip, headOf, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { deleteTree, exists } from "../../sys/files.ts";
import { moveFolder } from "../../sys/move_folder.ts";
import { basename, join } from "../../sys/path.ts";
import { beginIntent, rollBackOnFailure } from "../journal.ts";
import { type Batch, describeEntry, type TrashEntry, trashPath, writeManifest } from "./entries.ts";
import { pinRecord } from "./pin.ts";
import { putBack } from "./put_back.ts";

export interface TrashOptions extends Pick<TrashEntry, "deletedRemote" | "mergedInto"> {
  batch: Batch;
  deleteBranch?: boolean;
  ignored?: string[];
}

/**
 * The one way in which a worktree is removed: its folder and its record are renamed into the trash, whatever their
 * size. It judges nothing, and needs the lock. After a failure the worktree is as it was.
 */
export async function trashWorktree(repo: Repository, worktree: Worktree, options: TrashOptions): Promise<TrashEntry> {
  const { workspace } = repo;
  const { name, path, branch } = worktree;
  const tip = branchTip(repo, branch);
  const recordId = basename(worktree.gitDir);
  const entry = describeEntry(repo, options.batch, {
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
  using claim = beginIntent(workspace, {
    kind: "remove",
    name,
    entry: entry.id,
    batch: entry.batch,
    path,
    branch,
    recordId,
  });

  await rollBackOnFailure(claim, () => putBack(repo, claim.intent), async () => {
    writeManifest(workspace, entry);
    await pinRecord(workspace, entry, worktree.gitDir);
    const branchLog = join(workspace.gitDir, "logs/refs/heads", branch ?? "");
    if (tip && exists(branchLog)) Deno.copyFileSync(branchLog, inEntry("branch-log"));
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
