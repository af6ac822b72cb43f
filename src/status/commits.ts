import { branchSetting } from "../repository/branch_config.ts";
import { isLongLived } from "../repository/protection.ts";
import { headOf, type Repository, tipsOf } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { allFinished, LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { VerdictCache } from "./cache.ts";
import type { Landing } from "./landed/landed.ts";
import { hasOwnCommits } from "./own_commits.ts";
import { type CachedTipStatus, judgeTipsWithCache } from "./landed/cached.ts";

/** What the judge says about a worktree's commits. `WorktreeStatus` explains the fields. */
export interface CommitStatus {
  unpushed: number;
  merged: boolean;
  new: boolean;
}

/** Judges the commits of all `worktrees` together. `lostRefs` are about to be deleted, so they keep no commit safe. */
export async function judgeCommits(
  repo: Repository,
  worktrees: Worktree[],
  lostRefs: string[],
): Promise<Map<Worktree, CommitStatus>> {
  const cache = new VerdictCache(repo.workspace);
  const headsOf = (some: Worktree[]): string[] => some.flatMap((worktree) => headOf(repo, worktree) ?? []);
  const baseOf = ({ branch }: Worktree): string => baseRefs(repo, branch).join(" ");
  const tipsOfBase = (base: string): string[] => tipsOfRefs(repo, base.split(" "), lostRefs);
  const byBase = [...Map.groupBy(worktrees, baseOf)].filter(([base]) => tipsOfBase(base).length);
  const [inDefault, inBases] = await allFinished([
    judgeAgainstDefaultBranch(repo, headsOf(worktrees), lostRefs, cache),
    mapParallel(byBase, LOCAL_JOBS, async ([base, members]) => {
      const against = { targets: tipsOfBase(base), copies: [] };
      return [base, await judgeTipsWithCache(repo.root, cache, base, headsOf(members), against)] as const;
    }).then((pairs) => new Map(pairs)),
  ]);

  const statuses = await mapParallel(worktrees, LOCAL_JOBS, async (worktree): Promise<[Worktree, CommitStatus]> => {
    const { branch, detachedAt } = worktree;
    const head = headOf(repo, worktree) ?? "";
    const { landing = "absent", unpushed = 0 } = inDefault.get(head) ?? {};
    if (branch === null) return [worktree, { unpushed, merged: landing === "rewritten", new: false }];
    if (branch === repo.defaultBranch || branch === "gw_root") {
      return [worktree, { unpushed: branch === "gw_root" ? 0 : unpushed, merged: false, new: false }];
    }
    const inBase = inBases.get(baseOf(worktree))?.get(head)?.landing ?? "absent";
    const targets = inBase === "contained" ? tipsOfBase(baseOf(worktree)) : tipsOf(repo, repo.defaultBranch);
    const hasOwn = head !== "" &&
      await hasOwnCommits(repo, branch, head, [landing, inBase].includes("contained"), targets, cache);
    // In the middle of a rebase HEAD is detached, and that it has landed does not mean that the branch has.
    const merged = hasOwn && (landing !== "absent" || inBase !== "absent") && detachedAt === null;
    return [worktree, { unpushed: merged ? 0 : unpushed, merged, new: !hasOwn }];
  });
  cache.save();
  return new Map(statuses);
}

/** For each of `tips`: whether it has landed in the default branch, and if not, how many commits exist only here. */
export async function findUnpushed(
  repo: Repository,
  tips: string[],
  lostRefs: string[],
): Promise<{ landings: Map<string, Landing>; unpushed: Map<string, number> }> {
  const cache = new VerdictCache(repo.workspace);
  const statuses = [...await judgeAgainstDefaultBranch(repo, tips, lostRefs, cache)];
  cache.save();
  return {
    landings: new Map(statuses.map(([tip, { landing }]) => [tip, landing])),
    unpushed: new Map(statuses.map(([tip, { unpushed }]) => [tip, unpushed])),
  };
}

function judgeAgainstDefaultBranch(
  repo: Repository,
  tips: string[],
  lostRefs: string[],
  cache: VerdictCache,
): Promise<Map<string, CachedTipStatus>> {
  const { defaultBranch, remote } = repo;
  const refs = [`refs/heads/${defaultBranch}`, `refs/remotes/${remote}/${defaultBranch}`];
  const targets = defaultBranch === null ? [] : tipsOfRefs(repo, refs, lostRefs);
  const lost = new Set(lostRefs);
  const copies = new Set<string>();
  for (const [name, { commit, target }] of repo.refs) {
    if (!name.startsWith("refs/heads/") && !target && !lost.has(name) && !targets.includes(commit)) copies.add(commit);
  }
  return judgeTipsWithCache(repo.root, cache, "default", tips, { targets, copies: [...copies] });
}

function tipsOfRefs(repo: Repository, refs: string[], lostRefs: string[]): string[] {
  return [...new Set(refs.filter((ref) => !lostRefs.includes(ref)).flatMap((ref) => repo.refs.get(ref)?.commit ?? []))];
}

/** The refs of the branch that `branch` was started from, unless that is the default branch. */
function baseRefs(repo: Repository, branch: string | null): string[] {
  const recorded = branchSetting(repo, branch, "gwBase");
  // Git makes a new branch track the branch that it started from. But an upstream can also be the branch's own copy
  // under another name, so it only counts as the base if it is long-lived.
  const tracked = branchSetting(repo, branch, "merge")?.match(/^refs\/heads\/(.+)/)?.[1];
  const base = recorded ?? (tracked && tracked !== branch && isLongLived(repo, tracked) ? tracked : null);
  const remote = branchSetting(repo, branch, recorded ? "gwBaseRemote" : "remote") ?? repo.remote;
  if (base === null || (base === repo.defaultBranch && remote === repo.remote)) return [];
  // If the recorded bases lead in a circle back to this branch, each branch in it would count as merged into the next.
  const below = new Set([base]);
  for (const name of below) below.add(branchSetting(repo, name, "gwBase") ?? name);
  return below.has(branch ?? "") ? [] : [`refs/heads/${base}`, `refs/remotes/${remote}/${base}`];
}
