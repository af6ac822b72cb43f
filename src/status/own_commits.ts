import { isFirstParentAncestor, lackedCommitAt } from "../git/read/commits.ts";
import { authoredCommits } from "../git/read/history.ts";
import {
  branchCreatedFrom,
  reflogWrittenAt,
  startedFromOtherBranch,
  whatWasCommitted,
} from "../git/storage/activity.ts";
import { readReflog, type ReflogEntry } from "../git/storage/reflog.ts";
import { type Below, copiesOf, notedParent, notedStart } from "../repository/base.ts";
import { remoteTip, type Repository } from "../repository/repository.ts";
import type { VerdictCache } from "./cache.ts";
import { findLastInherited } from "./inherited.ts";

/**
 * Whether `branch` has commits of its own, which its tip alone cannot tell: a branch that was just made looks like
 * one that was merged by fast-forward. In doubt it has none. `isContained` says that a branch `below` it reaches `tip`.
 */
export async function hasOwnCommits(
  repo: Repository,
  { branch, tip, isContained }: { branch: string; tip: string; isContained: boolean },
  below: Below,
  cache: VerdictCache,
): Promise<boolean> {
  // The reflog is read later than the tip was, so it may tell of commits that have been made since.
  const whole = await readReflog(repo.workspace.gitDir, `refs/heads/${branch}`);
  const log = whole.slice(0, whole.findLastIndex(({ commit }) => commit === tip) + 1);
  const made = whatWasCommitted(log);
  if (made === "commits" || (made === "merges" && isContained)) return true;

  const [created] = log;
  const isAtStart = notedStart(repo, branch) === tip ||
    (created?.commit === tip && startedFromOtherBranch(created, branch));
  if (isAtStart || (notedParent(repo, branch) !== null && copiesOf(below[0]).includes(tip))) return false;
  if (!isContained) {
    if (!made && below.length === 1) return true;
    // Updates alone can have taken it there: they merge the trunk in, or copy a parent's commits onto the trunk.
    const inherited = await findLastInherited(repo, branch, tip, below);
    return (await authoredCommits(repo.root, tip, [...copiesOf(...below), ...inherited ? [inherited] : []])).length > 0;
  }
  // The branch was either merged or only ever followed the others. It was merged if its tip joined them through a merge
  // commit, or if it came from a remote with commits that they lacked then.
  const followed = [...copiesOf(...below), ...below.flatMap(({ trashed }) => trashed?.tip ?? [])];
  const source = branchCreatedFrom(created);
  const cameFromRemote = source !== undefined && (source.endsWith(`/${branch}`) || source.startsWith("refs/gw/"));
  return await cachedAnswer(
    cache,
    `${branch} ${tip} ${created?.time}`,
    async () =>
      (!followed.includes(tip) && !await isFirstParentAncestor(repo.root, tip, followed)) ||
      Boolean(cameFromRemote && created && await cameWithCommits(repo, branch, created)),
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
  cache: VerdictCache,
  key: string,
  ask: () => Promise<boolean>,
): Promise<boolean> {
  const known = cache.get("own").entries.get(key);
  if (known) return known === "true";
  const answer = await ask();
  cache.set("own", { basis: "", entries: cache.get("own").entries.set(key, String(answer)) });
  return answer;
}
