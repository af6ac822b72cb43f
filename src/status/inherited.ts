// Where a branch's own commits begin. A branch that was started from another holds that parent's commits too. They stay
// the parent's when it is amended, rebased or squashed, and when a rebase of the child makes copies of them.

import { commitsOutside, describeCommits, reachable } from "../git/read/commits.ts";
import { type AuthoredCommit, authoredCommits, isVersionOf } from "../git/read/history.ts";
import { forkPoint, isKnownAncestor } from "../git/read/refs.ts";
import { branchCreatedFrom, isReset, whatWasCommitted } from "../git/storage/activity.ts";
import { readReflog, type ReflogEntry } from "../git/storage/reflog.ts";
import { type Below, copiesOf, lastTipOf, notedParent, notedStart } from "../repository/base.ts";
import type { Repository } from "../repository/repository.ts";

/**
 * The last commit that `branch`, at `head`, has from its parent. Null if it has none but those of a trunk further down.
 */
export async function findLastInherited(
  repo: Repository,
  branch: string | null,
  head: string,
  below: Below,
): Promise<string | null> {
  const [parent] = below;
  const noted = notedParent(repo, branch) === null ? null : notedStart(repo, branch);
  const floor = copiesOf(...below.filter((one) => one === below.at(-1) || (one !== parent && one.isLongLived)));
  if (branch === null || (below.length === 1 && (noted === null || floor.includes(noted)))) return null;
  const graph = await commitsOutside(repo.root, [head], floor);
  const log = await readReflog(repo.workspace.gitDir, `refs/heads/${parent.name}`);
  if (below.length === 1) return noted !== null && graph.has(noted) && !wasHandedOver(log, noted) ? noted : null;

  const tip = lastTipOf(parent);
  // A tip from the trash may be one that git no longer has.
  const others = [...floor, ...copiesOf(parent), ...tip ? [tip] : []];
  const own = new Set(
    (await describeCommits(repo.root, "--ignore-missing", head, "--not", ...others)).map(({ id }) => id),
  );
  const shared = [...graph.keys()].filter((id) => !own.has(id));
  const fork = parent.local && await forkPointSince(repo, parent.name, log, head, noted);
  const inherited = reachable(graph, [...shared, noted ?? [], fork || []].flat());
  const earlier = new Set(inherited.flatMap(({ parents }) => parents));
  const last = inherited.find(({ id }) => !earlier.has(id))?.id;
  if (!last) return noted && await findLastCopy(repo, branch, head, noted, floor);
  // A local parent that was never at that commit only lags behind its remote copy.
  const isLagging = parent.local && branchCreatedFrom(log[0]) && !log.some(({ commit }) => commit === last);
  // The parent has been reset to an earlier commit of its own, as when a branch is split in two. The commits that it
  // gave up are then this branch's.
  const isSplit = tip && !isLagging && await isKnownAncestor(repo.root, tip, last);
  return isSplit ? tip : last;
}

/**
 * Whether `commit` was made on the branch with this reflog, which was then set back. That is how one moves commits to a
 * branch of their own after making them on the default branch by mistake.
 */
function wasHandedOver(log: ReflogEntry[], commit: string): boolean {
  const made = log.findIndex((entry) => entry.commit === commit && whatWasCommitted([entry]) === "commits");
  return made >= 0 && log.slice(made).some(isReset);
}

/** Where `head` forked from `parent`, by that branch's reflog. Null if `parent` was at `noted` more recently. */
async function forkPointSince(
  { root }: Repository,
  parent: string,
  log: ReflogEntry[],
  head: string,
  noted: string | null,
): Promise<string | null> {
  const fork = await forkPoint(root, `refs/heads/${parent}`, head);
  const past = log.map(({ commit }) => commit);
  return past.lastIndexOf(fork ?? "") < past.lastIndexOf(noted ?? "") ? null : fork;
}

/** Of the commits at the bottom of `branch` that are copies of those up to `noted`, the last. */
async function findLastCopy(
  { root, workspace }: Repository,
  branch: string,
  head: string,
  noted: string,
  floor: string[],
): Promise<string | null> {
  const originals = await authoredCommits(root, noted, floor);
  if (!originals.length) return null;
  const log = await readReflog(workspace.gitDir, `refs/heads/${branch}`);
  // A script can give two commits the same second and subject.
  const wasMadeHere = ({ date, subject }: AuthoredCommit): boolean =>
    log.some(({ time, message }) => time === date && message === `commit: ${subject}`);
  let last: string | null = null;
  for (const commit of (await authoredCommits(root, head, floor)).reverse()) {
    if (wasMadeHere(commit) || !originals.some((original) => isVersionOf(commit, original))) break;
    last = commit.id;
  }
  return last;
}
