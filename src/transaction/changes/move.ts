import { reclaimRenamedLog } from "../../git/storage/locks.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { clashingBranch, createBranch, renameBranch } from "../../repository/branch_config.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { linkWorktree, recordName } from "./link.ts";
import { renamePort } from "../../repository/ports.ts";
import { folderProtection } from "../../repository/protection.ts";
import { branchTip, refresh, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { exists, isOccupied } from "../../sys/files.ts";
import { moveFolder, settleMove } from "../../sys/move_folder.ts";
import { basename, join } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";
import type { ChangeOf, WorktreePlace } from "./kinds.ts";
import { Obstacle, type Reversal, type Transaction } from "./change.ts";
import { redirectFiles } from "./files.ts";

type Move = ChangeOf<"move">;

/** Moves a worktree's folder and renames its branch, with all that goes by their names. Needs the lock. */
export function moveFolderAndBranch(
  transaction: Transaction,
  { gitDir, ...from }: Worktree,
  to: WorktreePlace,
): Promise<void> {
  const { name, path, branch } = from;
  const change: Move = {
    kind: "move",
    ...to,
    from: { name, path, branch },
    recordId: basename(gitDir),
    commit: branchTip(transaction.repo, branch),
  };
  transaction.concerns(from);
  transaction.concerns(to);
  return transaction.change(change, () => arrive(transaction.repo, gitDir, from, to));
}

/** Each step looks at what is still to do, so this also takes back a move that stopped anywhere. */
async function arrive(repo: Repository, record: string, from: WorktreePlace, to: WorktreePlace): Promise<void> {
  const { workspace } = repo;
  if (to.path !== from.path && gitDirOf(from.path) === record) {
    await withProgress(repo.reporter, "Moving", () => moveFolder(from.path, to.path));
  }
  await linkWorktree(to.path, record);
  recordName(workspace, record, to);
  // Git renames the ref before it points HEAD at it, so either name may be the worktree's.
  if (from.branch && to.branch && from.branch !== to.branch && !branchTip(repo, to.branch)) {
    await renameBranch(to.path, from.branch, to.branch);
  }
  renamePort(workspace, from.name, to.name);
  redirectFiles(workspace, from.path, to);
  tidyParents(repo, from.path);
}

/** Needs the lock and a fresh repository. */
export async function reverseMove(change: Move, { transaction, finished, dryRun }: Reversal): Promise<boolean> {
  const { repo } = transaction;
  const { from, path, branch, name } = change;
  const record = join(repo.workspace.gitDir, "worktrees", change.recordId);
  if (!finished) {
    settleMove(from.path, path);
    settleMove(path, from.path);
    const isHome = gitDirOf(from.path) === record;
    if (!exists(record) || !(isHome || (gitDirOf(path) === record && !isOccupied(from.path)))) return false;
    // Git deletes the old ref before it makes the new one.
    if (from.branch && change.commit && !branchTip(repo, from.branch) && !branchTip(repo, branch)) {
      await createBranch(repo, from.branch, change.commit, change.commit);
      reclaimRenamedLog(repo.workspace.gitDir, `refs/heads/${from.branch}`);
      await refresh(repo);
    }
    await arrive(repo, record, change, from);
    return true;
  }
  const worktree = repo.worktrees.find((one) => one.path === path && !one.missing);
  const renames = branch !== from.branch;
  if (!worktree || (renames && worktree.branch !== branch)) throw worktreeChanged(name);
  const protection = folderProtection(repo, worktree);
  if (protection) throw new Obstacle("protected", `'${name}' cannot move: ${protection.reason}.`, protection.hint);
  const takenBranch = renames && from.branch && (branchTip(repo, from.branch) || clashingBranch(repo, from.branch));
  if (takenBranch || (path !== from.path && isOccupied(from.path))) {
    const message = `${takenBranch ? `The branch name '${from.branch}'` : from.path} is taken.`;
    throw new Obstacle("already-exists", message, "`gw move` can give it another name.");
  }
  if (!dryRun) {
    await moveFolderAndBranch(transaction, worktree, { ...from, branch: renames ? from.branch : worktree.branch });
  }
  return true;
}

export function worktreeChanged(name: string): Obstacle {
  const message = `'${name}' has been removed, moved or put on another branch since.`;
  return new Obstacle("wrong-state", message, "Take that back first; `gw history` lists what gw has done.");
}
