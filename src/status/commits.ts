import { type BaseBranch, type Below, branchesBelow, refsOf } from "../repository/base.ts";
import { headOf, type Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { allFinished, LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { VerdictCache } from "./cache.ts";
import { type CachedTipStatus, judgeTipsWithCache } from "./landed/cached.ts";
import type { Landing } from "./landed/landed.ts";
import { hasOwnCommits } from "./own_commits.ts";

/** What the judge says about a worktree's commits. `WorktreeStatus` explains the fields. */
export interface CommitStatus {
  unpushed: number;
  merged: boolean;
  new: boolean;
}

/**
 * Judges the commits of all `worktrees` together. A branch without a worktree will do too. `lostRefs` are about to be
 * deleted, so they keep no commit safe.
 */
export async function judgeCommits<T extends Pick<Worktree, "branch" | "detachedAt">>(
  repo: Repository,
  worktrees: T[],
  lostRefs: string[],
): Promise<Map<T, CommitStatus>> {
  const cache = new VerdictCache(repo.workspace);
  const headsOf = (some: T[]): string[] => some.flatMap((worktree) => headOf(repo, worktree) ?? []);
  const subjects = await mapParallel(worktrees, LOCAL_JOBS, async (worktree) => ({
    worktree,
    below: await branchesBelow(repo, worktree.branch),
  }));
  // The default branch is judged for all worktrees anyway.
  const isDefault = ({ name, remote }: BaseBranch): boolean => name === repo.defaultBranch && remote === repo.remote;
  const baseOf = (below: Below): string => refsOf(below.filter((one) => !isDefault(one))).join(" ");
  const tipsOfBase = (base: string): string[] => tipsOfRefs(repo, base.split(" "), lostRefs);
  const byBase = [...Map.groupBy(subjects, ({ below }) => baseOf(below))].filter(([base]) => tipsOfBase(base).length);
  const [inDefault, inBases] = await allFinished([
    judgeAgainstDefaultBranch(repo, headsOf(worktrees), lostRefs, cache),
    mapParallel(byBase, LOCAL_JOBS, async ([base, members]) => {
      const against = { targets: tipsOfBase(base), copies: [] };
      return [
        base,
        await judgeTipsWithCache(repo.root, cache, base, headsOf(members.map(({ worktree }) => worktree)), against),
      ] as const;
    }).then((pairs) => new Map(pairs)),
  ]);

  const statuses = await mapParallel(
    subjects,
    LOCAL_JOBS,
    async ({ worktree, below }): Promise<[T, CommitStatus]> => {
      const { branch, detachedAt } = worktree;
      const head = headOf(repo, worktree) ?? "";
      const { landing = "absent", unpushed = 0 } = inDefault.get(head) ?? {};
      if (branch === null) return [worktree, { unpushed, merged: landing === "rewritten", new: false }];
      if (branch === repo.defaultBranch || branch === "gw_root") {
        return [worktree, { unpushed: branch === "gw_root" ? 0 : unpushed, merged: false, new: false }];
      }
      const inBase = inBases.get(baseOf(below))?.get(head)?.landing ?? "absent";
      const isContained = [landing, inBase].includes("contained");
      const hasOwn = head !== "" &&
        await hasOwnCommits(repo, { branch, tip: head, isContained }, below, cache);
      // In the middle of a rebase HEAD is detached, and that it has landed does not mean that the branch has.
      const merged = hasOwn && (landing !== "absent" || inBase !== "absent") && detachedAt === null;
      return [worktree, { unpushed: merged ? 0 : unpushed, merged, new: !hasOwn }];
    },
  );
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
