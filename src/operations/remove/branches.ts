// `gw prune --merged --branches`: the finished branches that have no worktree, such as those that `gw clean` has left.

import { namesUnder } from "../../git/read/refs.ts";
import { readReflog } from "../../git/storage/reflog.ts";
import { isLongLived } from "../../repository/protection.ts";
import { branchTip, type Repository, tipsOf } from "../../repository/repository.ts";
import { findBases } from "../../status/base.ts";
import { judgeCommits } from "../../status/commits.ts";
import { daysSinceUse } from "../../status/states.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { clearBranchConfig } from "../../transaction/changes/config.ts";
import { moveFreeBranch } from "../../transaction/changes/ref.ts";

export interface FinishedBranch {
  branch: string;
  tip: string;
  /** `empty` has no commits of its own. */
  why: "merged" | "empty";
}

/**
 * `going` are the branches that the same command deletes with their worktrees. With `olderThan`, it spares the branches
 * that have moved within that many days.
 */
export async function findFinishedBranches(
  repo: Repository,
  going: string[],
  olderThan?: number,
): Promise<FinishedBranch[]> {
  const free = namesUnder(repo.refs, "refs/heads/").filter((branch) =>
    !repo.worktrees.some((one) => one.branch === branch) && !isLongLived(repo, branch)
  );
  const statuses = await judgeCommits(repo, free.map((branch) => ({ branch, detachedAt: null })), []);
  const finished: FinishedBranch[] = [];
  for (const [{ branch }, { merged, new: isEmpty, unpushed }] of statuses) {
    const tip = branchTip(repo, branch);
    if (!tip || !(merged || isEmpty) || unpushed) continue;
    const moved = olderThan !== undefined && (await readReflog(repo.workspace.gitDir, `refs/heads/${branch}`)).at(-1);
    if (moved && daysSinceUse({ lastUsed: new Date(moved.time * 1000).toISOString() }) < olderThan) continue;
    finished.push({ branch, tip, why: merged ? "merged" : "empty" });
  }
  return await withoutParents(repo, finished, going);
}

/**
 * A branch that stays needs those that it stands on, to tell its own commits from theirs and to know where it lands.
 */
async function withoutParents(
  repo: Repository,
  finished: FinishedBranch[],
  going: string[],
): Promise<FinishedBranch[]> {
  const doomed = new Map(finished.map((one) => [one.branch, one]));
  const staying = namesUnder(repo.refs, "refs/heads/").filter((name) => !doomed.has(name) && !going.includes(name));
  for (const [child, { below }] of doomed.size ? await findBases(repo, staying) : []) {
    for (const { name } of below) {
      if (doomed.delete(name)) repo.reporter.note(`The branch '${name}' stays: '${child}' stands on it.`);
    }
  }
  return [...doomed.values()];
}

/** @throws if the branch has moved, or has got a worktree, since it was judged. */
export async function deleteFinishedBranch(transaction: Transaction, { branch, tip }: FinishedBranch): Promise<void> {
  const { repo } = transaction;
  const beyond = tipsOf(repo, repo.defaultBranch).at(-1);
  await moveFreeBranch(transaction, { branch, before: tip, after: null, beyond, keepsLog: true, reason: "" });
  await clearBranchConfig(transaction, repo.root, branch);
}
