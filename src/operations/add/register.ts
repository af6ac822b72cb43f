import { branchEntries, branchKeys, newUnpublishedMark } from "../../repository/branch_config.ts";
import type { Locked } from "../../transaction/changes/change.ts";
import { changeConfig, ensureRefspec } from "../../transaction/changes/config.ts";
import { moveRef } from "../../transaction/changes/ref.ts";
import type { AddPlan } from "./types.ts";

/** Creates the plan's branch, or moves it. */
export async function makeBranch(
  { transaction }: Locked,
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

/** Sets the branch's upstream and base, and stores the ssh key.  */
export async function configure({ transaction, repo }: Locked, plan: AddPlan): Promise<void> {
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
