import { readReflog } from "../../git/storage/reflog.ts";
import { forkPoint, isAncestor, mergeBase, resolveCommit } from "../../git/read/refs.ts";
import { readTrash } from "../../transaction/trash/entries.ts";
import { restoreEntryObjects } from "../../transaction/trash/put_back.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { fetchBranches, fetchWithDefault, handleUnreachable } from "../../repository/fetch.ts";
import { branchProtection, isLongLived } from "../../repository/protection.ts";
import { remotesOf } from "../../repository/remote.ts";
import { branchTip, remoteTip, type Repository, tipsOf } from "../../repository/repository.ts";
import { findLandings } from "../../status/landed/landed.ts";
import { hasOwnCommits } from "../../status/own_commits.ts";

/** The branches of the stack that `branch` is in, parents first. A long-lived branch is a base, never a member. */
export function stackOf(repo: Repository, branch: string): string[] {
  const isMember = (name: string | null): name is string =>
    name !== null && branchTip(repo, name) !== null && !isLongLived(repo, name) &&
    branchSetting(repo, name, "gwBase") !== null;
  const line = [branch];
  for (let parent = branchSetting(repo, branch, "gwBase"); isMember(parent) && !line.includes(parent);) {
    line.push(parent);
    parent = branchSetting(repo, parent, "gwBase");
  }
  const members = new Set(line.slice(-1));
  const stacked = repo.gitConfig.subsections("branch", "gwBase").filter(isMember).sort();
  for (const parent of members) {
    for (const child of stacked) if (branchSetting(repo, child, "gwBase") === parent) members.add(child);
  }
  return [...members];
}

/** The last commit of the branch `name`, and its own base. For a deleted branch, both come from the trash. */
async function describeBase(
  repo: Repository,
  name: string,
  child = name,
): Promise<{ tip: string | null; base: string | null; exists: boolean }> {
  const tip = tipsOf(repo, name)[0] ?? remoteTip(repo, name, baseRemote(repo, child, name));
  if (tip) return { tip, base: branchSetting(repo, name, "gwBase"), exists: true };
  const entry = readTrash(repo.workspace).entries.find(({ branch, deletedBranch }) => branch === name && deletedBranch);
  const base = entry?.mergedInto?.branch ?? entry?.deletedBranch?.find(([key]) => key === "gwbase")?.[1];
  // After a `git gc`, only gw's store may have that commit.
  if (entry?.tip && !await resolveCommit(repo.root, entry.tip)) await restoreEntryObjects(repo, entry);
  return { tip: entry?.tip ?? null, base: base ?? null, exists: false };
}

/** Whether the commits up to `tip` are in `base` or in the default branch, by squash too. */
async function hasLanded(
  repo: Repository,
  tip: string,
  base: string | null,
): Promise<"contained" | "rewritten" | null> {
  for (const target of new Set([base ?? repo.defaultBranch, repo.defaultBranch])) {
    const landing = (await findLandings(repo.root, [tip], tipsOf(repo, target))).get(tip);
    if (landing && landing !== "absent") return landing;
  }
  return null;
}

/** Whether `branch` is done with: merged into its own base or the default branch, and not one that lives on. */
export async function isMerged(repo: Repository, branch: string): Promise<boolean> {
  const { tip, base } = await describeBase(repo, branch);
  // A branch that gw did not make, and whose upstream of the same name is gone, may be a former default branch. Its
  // name, such as `master`, must then not make it count as long-lived.
  const isOldTrunk = base === null && !remoteTip(repo, branch) && !branchProtection(repo, branch) &&
    branchSetting(repo, branch, "merge") === `refs/heads/${branch}`;
  const landing = tip && (isOldTrunk || !isLongLived(repo, branch)) && await hasLanded(repo, tip, base);
  if (!landing) return false;
  if (landing === "contained" && isOldTrunk) return true;
  return await hasOwnCommits(repo, branch, tip, landing === "contained", tipsOf(repo, base ?? repo.defaultBranch));
}

/** Where a branch belongs, and where its own commits begin. */
export interface Base {
  base: string | null;
  /** Its own commits are those after this one. Null takes all that the base does not have. */
  after: string | null;
}

/**
 * The base of `branch` is the recorded one. If that has been merged or deleted, it is that branch's base in turn, and
 * so on down to the default branch.
 */
export async function findBase(repo: Repository, branch: string, head: string): Promise<Base> {
  const parent = branchSetting(repo, branch, "gwBase") ?? repo.defaultBranch;
  let base = parent;
  for (const seen = new Set([branch]); base !== null && base !== repo.defaultBranch;) {
    const described = await describeBase(repo, base, branch);
    if (!seen.has(base) && described.exists && !await isMerged(repo, base)) break;
    const next = seen.has(base) ? null : described.base;
    seen.add(base);
    base = next ?? repo.defaultBranch;
  }
  if (parent === null || parent === repo.defaultBranch) return { base, after: null };

  const { tip, exists } = await describeBase(repo, parent, branch);
  const recorded = branchSetting(repo, branch, "gwBaseCommit");
  // Each of these may be the last commit that the branch has from its parent. The latest that it contains is taken.
  const candidates = [
    recorded && await resolveCommit(repo.root, recorded),
    tip && await mergeBase(repo.root, tip, head),
    branchTip(repo, parent) && await forkPointSince(repo, parent, head, recorded),
  ];
  let after: string | null = null;
  for (const candidate of candidates) {
    if (
      candidate && await isAncestor(repo.root, candidate, head) &&
      (!after || await isAncestor(repo.root, after, candidate))
    ) after = candidate;
  }
  // The parent has been reset to an earlier commit of its own, as when a branch is split in two. The commits that it
  // gave up are then this branch's.
  if (after && tip && await isAncestor(repo.root, tip, after)) return { base, after: tip };
  // The commits of a parent that was deleted without being merged exist only in this branch, so they stay in it.
  const isAbandoned = !exists && after !== null && !await hasLanded(repo, tip ?? after, base);
  return { base, after: isAbandoned ? null : after };
}

/** Where `head` forked from `parent`, by that branch's reflog. Null if `parent` was at `recorded` more recently. */
async function forkPointSince(
  repo: Repository,
  parent: string,
  head: string,
  recorded: string | null,
): Promise<string | null> {
  const ref = `refs/heads/${parent}`;
  const fork = await forkPoint(repo.root, ref, head);
  const past = (await readReflog(repo.workspace.gitDir, ref)).map(({ commit }) => commit);
  return past.lastIndexOf(fork ?? "") < past.lastIndexOf(recorded ?? "") ? null : fork;
}

/**
 * The remote whose copy of `base` counts for `branch`: the one recorded for it, or for the parent that started there.
 */
export function baseRemote(repo: Repository, branch: string, base: string | null): string | null {
  const seen = new Set([branch]);
  for (const member of seen) {
    const parent = branchSetting(repo, member, "gwBase");
    const remote = branchSetting(repo, member, "gwBaseRemote");
    if (parent === base && remote) {
      const remotes = remotesOf(repo.gitConfig);
      // `git remote rename` does not rewrite gw's key.
      const renamed = remotes.filter((one) => one !== repo.remote && remoteTip(repo, base, one));
      return remotes.includes(remote) ? remote : renamed.length === 1 && renamed[0] || repo.remote;
    }
    if (parent !== null && parent !== base) seen.add(parent);
  }
  return repo.remote;
}

/** Fetches the default branch, and each base that is outside the stack from that base's remote. */
export async function fetchBases(repo: Repository, members: string[]): Promise<void> {
  const bases = members.flatMap((branch) => {
    const base = branchSetting(repo, branch, "gwBase");
    return base === null || members.includes(base) ? [] : { base, remote: baseRemote(repo, branch, base) };
  });
  for (const remote of new Set([repo.remote, ...bases.map(({ remote }) => remote)])) {
    const branches = bases.filter((one) => one.remote === remote).map(({ base }) => base);
    const failure =
      await (remote === repo.remote ? fetchWithDefault(repo, branches) : fetchBranches(repo, branches, { remote }));
    if (failure) handleUnreachable(repo, remote ?? "", failure, false);
  }
}

/** The last commit of the branch that `branch` was started from, although that may have been deleted. */
export async function parentTip(repo: Repository, branch: string): Promise<string | null> {
  return (await describeBase(repo, branchSetting(repo, branch, "gwBase") ?? "", branch)).tip;
}
