import { writeEmptyTree, writeInternalCommit } from "../../git/commits.ts";
import { setGitConfig } from "../../git/config.ts";
import { git } from "../../git/run.ts";
import { sshCommandFor } from "../../git/ssh.ts";
import { reserveRecordIds } from "../../history/trash/reserved_records.ts";
import {
  configureBranch,
  createBranch,
  newUnpublishedMark,
  removeBranchConfig,
} from "../../repository/branch_config.ts";
import { ensureRefspec } from "../../repository/fetch.ts";
import { recordName } from "../../repository/links.ts";
import type { Repository } from "../../repository/repository.ts";
import { BEING_CREATED, readWorktreeAt, type Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import type { AddPlan } from "./types.ts";

/** Makes the branch and git's record of the worktree, locked until its files are there. Needs the lock. */
export async function register(repo: Repository, plan: AddPlan, force: boolean): Promise<Worktree> {
  const { action, branch, path } = plan;
  const commit = plan.commit ??
    await writeInternalCommit(repo.root, await writeEmptyTree(repo.root), [], "gw: placeholder");
  if (branch && (action === "create" || action === "track")) {
    await createBranch(repo, branch, commit, plan.from ?? commit);
  }
  if (branch && plan.fastForwardFrom) {
    await git(repo.root, [
      "update-ref",
      "-m",
      `merge ${plan.from}: Fast-forward`,
      `refs/heads/${branch}`,
      commit,
      plan.fastForwardFrom,
    ]);
  }
  // From the current worktree, so that its sparse-checkout patterns carry over as they do with plain git.
  const from = repo.worktrees.find(({ current }) => current)?.path ?? repo.root;
  const target = branch && action !== "orphan" ? ["--", path, branch] : ["--detach", "--", path, commit];
  using _ = reserveRecordIds(repo.workspace);
  await git(from, [
    "worktree",
    "add",
    "--quiet",
    "--no-checkout",
    "--lock",
    "--reason",
    BEING_CREATED,
    ...force ? ["--force"] : [],
    ...target,
  ]);
  if (action === "orphan") await git(path, ["symbolic-ref", "HEAD", `refs/heads/${branch}`]);

  const worktree = readWorktreeAt(repo.workspace, path);
  if (!worktree) {
    throw new GwError(
      "git-failed",
      `git made no record of the worktree at ${path}.`,
      "`gw doctor` finds what is wrong.",
    );
  }
  recordName(repo.workspace, worktree.gitDir, plan);
  return worktree;
}

/** Sets the branch's upstream and base, and stores the ssh key. Needs the lock. */
export async function configure(repo: Repository, plan: AddPlan, sshKey: string | undefined): Promise<void> {
  const { action, branch, config, unpublished } = plan;
  if (sshKey !== undefined) await setGitConfig(repo.root, { "core.sshCommand": sshCommandFor(repo.gitConfig, sshKey) });
  if (branch === null) return;
  // A branch that was deleted by hand may have left its settings behind.
  const isStale = action !== "checkout" &&
    repo.gitConfig.local.some(([key]) => key.replace(/\.\w+$/, "") === `branch.${branch}`);
  if (isStale) await removeBranchConfig(repo, branch);
  await configureBranch(repo, branch, { ...config, gwUnpublished: unpublished ? newUnpublishedMark(repo) : undefined });
  if (config.remote && config.merge?.startsWith("refs/heads/")) {
    await ensureRefspec(repo, config.remote, config.merge.slice("refs/heads/".length));
  }
}
