import { writeEmptyTree, writeInternalCommit } from "../../git/read/commits.ts";
import { git } from "../../git/run.ts";
import { shareCryptKeys } from "../../git/storage/checkout_conditions.ts";
import { branchEntries, branchKeys, newUnpublishedMark } from "../../repository/branch_config.ts";
import { BEING_CREATED, readWorktreeAt, type Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { addingFrom } from "../../transaction/changes/add/populate.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { changeConfig, ensureRefspec } from "../../transaction/changes/config.ts";
import { recordName } from "../../transaction/changes/link.ts";
import { moveRef } from "../../transaction/changes/ref.ts";
import { reserveRecordIds } from "../../transaction/trash/reserved_records.ts";
import type { AddPlan } from "./types.ts";

/** Creates the plan's branch, or moves it. Needs the lock. */
export async function makeBranch(
  transaction: Transaction,
  { action, branch, commit, from, fastForwardFrom, resetFrom }: AddPlan,
): Promise<void> {
  const before = fastForwardFrom ?? resetFrom ?? null;
  if (!branch || !commit || (action === "checkout" && !before)) return;
  const reason = fastForwardFrom
    ? `merge ${from}: Fast-forward`
    : `branch: ${resetFrom ? "Reset to" : "Created from"} ${from ?? commit}`;
  await moveRef(transaction, {
    path: transaction.repo.root,
    ref: `refs/heads/${branch}`,
    before,
    after: commit,
    reason,
  });
}

/**
 * Makes git's record of a worktree, locked until its files are there, and holds it. Without a commit it starts an
 * orphan branch. Needs the lock.
 */
export async function registerWorktree(
  transaction: Transaction,
  plan: Pick<AddPlan, "name" | "path" | "branch" | "commit" | "force">,
): Promise<Worktree> {
  const { repo } = transaction;
  const { name, branch, path, force } = plan;
  const commit = plan.commit ??
    await writeInternalCommit(repo.root, await writeEmptyTree(repo.root), [], "gw: placeholder");
  const from = addingFrom(repo);
  const target = branch && plan.commit ? ["--", path, branch] : ["--detach", "--", path, commit];
  await transaction.change({ kind: "add", name, path, branch, commit: plan.commit }, async () => {
    using _ = reserveRecordIds(repo.workspace);
    const how = ["--quiet", "--no-checkout", "--lock", "--reason", BEING_CREATED, ...force ? ["--force"] : []];
    await git(from.path, ["worktree", "add", ...how, ...target]);
    if (!plan.commit) await git(path, ["symbolic-ref", "HEAD", `refs/heads/${branch}`]);
  });
  await transaction.hold(path);
  const worktree = readWorktreeAt(repo.workspace, path);
  if (!worktree) {
    throw new GwError(
      "git-failed",
      `git made no record of the worktree at ${path}.`,
      "`gw doctor` finds what is wrong.",
    );
  }
  recordName(repo.workspace, worktree.gitDir, plan);
  if (repo.gitConfig.get("filter.git-crypt.smudge")) {
    shareCryptKeys([from, repo.workspace, ...repo.worktrees].map(({ gitDir }) => gitDir), worktree.gitDir);
  }
  return worktree;
}

/** Sets the branch's upstream and base, and stores the ssh key. Needs the lock. */
export async function configure(transaction: Transaction, plan: AddPlan): Promise<void> {
  const { repo } = transaction;
  const { action, branch, config, unpublished, sshCommand } = plan;
  // A branch that was deleted by hand may have left its settings behind.
  const stale = branch === null || action === "checkout" || action === "enter"
    ? []
    : branchEntries(repo.gitConfig, branch);
  const gwUnpublished = branch && unpublished && config.remote
    ? newUnpublishedMark(repo, config.remote, branch)
    : undefined;
  const wanted = Object.entries(branchKeys(branch ?? "", { ...config, gwUnpublished })).filter(([, value]) =>
    branch !== null && value !== undefined
  );
  const values = Object.fromEntries([...stale.map(([key]) => [`branch.${branch}.${key}`, null]), ...wanted]);
  await changeConfig(transaction, repo.root, { "core.sshCommand": sshCommand, ...values }, repo.gitConfig);
  if (branch !== null && config.remote && config.merge?.startsWith("refs/heads/")) {
    await ensureRefspec(transaction, config.remote, config.merge.slice("refs/heads/".length));
  }
}
