import { isFirstParentAncestor, lackedCommitAt } from "../git/read/commits.ts";
import { branchCreatedFrom, reflogWrittenAt, wasCommittedTo } from "../git/storage/activity.ts";
import { readReflog, type ReflogEntry } from "../git/storage/reflog.ts";
import { branchSetting } from "../repository/branch_config.ts";
import { remoteTip, type Repository, tipsOf } from "../repository/repository.ts";
import type { VerdictCache } from "./cache.ts";

/**
 * Whether `branch` has commits of its own, which its tip alone cannot tell: a branch that was just made looks like
 * one that was merged by fast-forward. In doubt it has none. `isContained` says that `targets` reach its tip.
 */
export async function hasOwnCommits(
  repo: Repository,
  branch: string,
  tip: string,
  isContained: boolean,
  targets: string[],
  cache?: VerdictCache,
): Promise<boolean> {
  const log = await readReflog(repo.workspace.gitDir, `refs/heads/${branch}`);
  if (wasCommittedTo(log)) return true;

  const base = branchSetting(repo, branch, "gwBase");
  const source = branchCreatedFrom(log[0]);
  // A branch that was made from another branch starts with no commits of its own. A branch that was made from its own
  // remote copy, a pull request or a commit id may have had some from the start.
  const startedFromOtherBranch = source !== undefined && !source.endsWith(`/${branch}`) &&
    !/^refs\/gw\/|^[0-9a-f]{7,}$|^FETCH_HEAD$/.test(source);
  // A branch that is still where it started, or at the tip of its base, has nothing of its own.
  if (log[0]?.commit === tip && (startedFromOtherBranch || branchSetting(repo, branch, "gwBaseCommit") === tip)) {
    return false;
  }
  if (base !== branch && tipsOf(repo, base).includes(tip)) return false;
  if (!isContained) return true;
  // The targets contain the tip, so either the branch was merged or it only ever followed them. It was merged if its
  // tip joined them through a merge commit, or if it came from a remote with commits that they lacked then.
  const cameFromRemote = log[0] && source !== undefined &&
    (source.endsWith(`/${branch}`) || source.startsWith("refs/gw/"));
  return await cachedAnswer(
    cache,
    `${branch} ${tip} ${log[0]?.time}`,
    async () =>
      (!targets.includes(tip) && !await isFirstParentAncestor(repo.root, tip, targets)) ||
      Boolean(cameFromRemote && log[0] && await cameWithCommits(repo, branch, log[0])),
  );
}

/** Whether the commit at which `branch` was created was not yet in the default branch at that time. */
async function cameWithCommits(repo: Repository, branch: string, created: ReflogEntry): Promise<boolean> {
  const target = remoteTip(repo, repo.defaultBranch)
    ? `refs/remotes/${repo.remote}/${repo.defaultBranch}`
    : `refs/heads/${repo.defaultBranch}`;
  // A reflog's times are whole seconds. If the default branch moved in the same second in which the branch was created,
  // the times of the two reflog files say which came first.
  const [moved = 0, made = 0] = [target, `refs/heads/${branch}`].map((ref) =>
    reflogWrittenAt(repo.workspace.gitDir, ref)
  );
  const isLater = moved > made && Math.floor(moved / 1000) === created.time;
  return await lackedCommitAt(repo.root, target, created.commit, created.time - Number(isLater));
}

/** The answer can be kept, since the way in which a commit joined the targets does not change while they contain it. */
async function cachedAnswer(
  cache: VerdictCache | undefined,
  key: string,
  ask: () => Promise<boolean>,
): Promise<boolean> {
  const known = cache?.get("own").entries.get(key);
  if (known) return known === "true";
  const answer = await ask();
  cache?.set("own", { basis: "", entries: cache.get("own").entries.set(key, String(answer)) });
  return answer;
}
