import { readGitConfig, setGitConfig } from "../../git/config.ts";
import { gitDirOf } from "../../git/git_dir.ts";
import type { MoveIntent } from "../../history/journal.ts";
import { renameBranch } from "../../repository/branch_config.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { linkWorktree, recordName } from "../../repository/links.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import { exists, isOccupied } from "../../sys/files.ts";
import { moveFolder, settleMove } from "../../sys/move_folder.ts";
import { join } from "../../sys/path.ts";

/** Undoes both halves of a move, however far it got. Needs the lock and a fresh `repo`. */
export async function rollBackMove(repo: Repository, { name, recordId, from, to, config }: MoveIntent): Promise<void> {
  const record = join(repo.workspace.gitDir, "worktrees", recordId);
  settleMove(from.path, to.path);
  settleMove(to.path, from.path);
  if (gitDirOf(to.path) === record && !isOccupied(from.path)) await moveFolder(to.path, from.path);
  if (gitDirOf(from.path) !== record || !exists(record)) return;
  await linkWorktree(from.path, record);
  recordName(repo.workspace, record, { name, path: from.path });
  tidyParents(repo, to.path);

  if (from.branch === null || to.branch === null || from.branch === to.branch) return;
  if (
    !branchTip(repo, from.branch) &&
    repo.worktrees.some(({ gitDir, branch }) => gitDir === record && branch === to.branch)
  ) {
    await renameBranch(from.path, to.branch, from.branch);
  }
  // The move may have failed just because git's config is locked, so only what has changed is written.
  const now = await readGitConfig(repo.root);
  await setGitConfig(
    repo.root,
    Object.fromEntries(Object.entries(config).filter(([key, old]) => now.get(key) !== old)),
  );
}
