import { git } from "../../git/run.ts";
import type { CreateIntent } from "../../history/journal.ts";
import { newBatch, trashPath } from "../../history/trash/entries.ts";
import { trashWorktree } from "../../history/trash/put.ts";
import { branchEntries, removeBranchConfig } from "../../repository/branch_config.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { branchTip, headOf, type Repository } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { isDiskFull } from "../../sys/errors.ts";
import { deleteTree, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";

/**
 * Takes back an add that did not finish. Its own process may `delete` a folder that is still being checked out.
 * Later, or after a crash, someone may have worked in it, so it goes to the `trash`. Needs the lock and a fresh `repo`.
 */
export async function rollBackCreation(
  repo: Repository,
  intent: CreateIntent,
  folder: "delete" | "trash",
): Promise<void> {
  const { path, branch, commit } = intent;
  const worktree = repo.worktrees.find((one) => one.path === path);
  if (worktree && !isIncomplete(worktree)) return;
  if (worktree) {
    const hasNewCommits = commit !== null && ![commit, null].includes(headOf(repo, worktree)) &&
      /[^0]/.test(worktree.detachedAt ?? "1");
    const mayDelete = folder === "delete" && !hasNewCommits;
    if (mayDelete && !exists(join(worktree.gitDir, "index"))) deleteUnready(worktree);
    else {
      await trashUnready(repo, worktree).catch((error) => {
        if (!mayDelete || !isDiskFull(error)) throw error;
        deleteUnready(worktree);
      });
    }
  }
  tidyParents(repo, path);
  if (
    branch === null || !intent.ownsBranch || repo.worktrees.some((one) => one !== worktree && one.branch === branch)
  ) return;
  const tip = branchTip(repo, branch);
  if (tip !== null && tip !== commit) return;
  if (tip !== null) await git(repo.root, ["update-ref", "-d", `refs/heads/${branch}`, tip]);
  // The add may have failed just because git's config is locked.
  if (branchEntries(repo.gitConfig, branch).length) await removeBranchConfig(repo, branch);
}

function deleteUnready({ missing, path, gitDir }: Worktree): void {
  if (!missing) deleteTree(path);
  deleteTree(gitDir);
}

async function trashUnready(repo: Repository, worktree: Worktree): Promise<void> {
  const entry = await trashWorktree(repo, worktree, { batch: newBatch("add") });
  // The processes that took these locks are gone.
  for (const lock of ["locked", "index.lock"]) deleteTree(trashPath(repo.workspace, entry.id, "record", lock));
}
