import { type Commit, commitsOutside, reachable } from "../../git/commits.ts";
import { isAncestor } from "../../git/refs.ts";
import { askGit, fields } from "../../git/run.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { headOf, remoteTip, type Repository, tipsOf } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";

/** The branch that a worktree is compared with. */
export interface Base {
  name: string | null;
  /** The commits of its copies, here and on the remote. What any of them reaches is not the worktree's own. */
  tips: string[];
}

/** Where a worktree left its base. */
export interface Fork {
  worktree: Worktree;
  head: string | null;
  base: Base;
  /** The last commit that is not its own. Null if it shares none with its base. */
  forkedAt: string | null;
  /** The base no longer has that commit: it was rewritten or deleted since. */
  rewritten: boolean;
  /** How many commits are its own. */
  ahead: number;
}

/** The recorded base while that exists, else the default branch. */
function baseOf(repo: Repository, { branch }: Worktree): Base {
  const name = branchSetting(repo, branch, "gwBase");
  const remote = branch === null ? null : repo.gitConfig.get(`branch.${branch}.gwBaseRemote`);
  const elsewhere = remote !== repo.remote && remoteTip(repo, name, remote);
  if (elsewhere) return { name: `${remote}/${name}`, tips: [elsewhere] };
  if (name !== branch && tipsOf(repo, name).length) return { name, tips: tipsOf(repo, name) };
  const tips = tipsOf(repo, repo.defaultBranch);
  // The default branch is its own base, so only what is not committed counts there.
  return { name: repo.defaultBranch, tips: branch === repo.defaultBranch ? tips.slice(0, 1) : tips };
}

/** The copy of `base` that an update would bring in: the one that has the other. */
export async function newestTip(repo: Repository, { name, tips: [local, remote] }: Base): Promise<string | null> {
  if (!local || !remote) return local ?? null;
  // Where they have diverged, the remote decides for the default branch, and the user for a branch of their own.
  const [usual, other] = name === repo.defaultBranch ? [remote, local] : [local, remote];
  return await isAncestor(repo.root, usual, other) ? other : usual;
}

/** Finds the fork of each worktree, with one git call for all that have the same base. */
export async function findForks(repo: Repository, worktrees: Worktree[]): Promise<Fork[]> {
  const all = worktrees.map((worktree) => ({ worktree, head: headOf(repo, worktree), base: baseOf(repo, worktree) }));
  const groups = Map.groupBy(all, ({ base }) => base.tips.join());
  const graphs = new Map(
    await mapParallel([...groups], LOCAL_JOBS, async ([key, group]) => {
      const tips = fields(key, ",");
      const heads = group.flatMap(({ head }) => head && !tips.includes(head) ? [head] : []);
      return [key, await commitsOutside(repo.root, heads, tips)] as const;
    }),
  );
  return await mapParallel(all, LOCAL_JOBS, async (one) => ({
    ...one,
    ...await locate(repo, one, graphs.get(one.base.tips.join()) ?? new Map()),
  }));
}

/** `graph` holds the commits that the base does not have. */
async function locate(
  repo: Repository,
  { worktree: { branch }, head }: Pick<Fork, "worktree" | "head">,
  graph: Map<string, Commit>,
): Promise<Pick<Fork, "forkedAt" | "rewritten" | "ahead">> {
  if (!head) return { forkedAt: null, rewritten: false, ahead: 0 };
  const outside = reachable(graph, head);
  // The old commits of a base that was amended, rebased or squashed are still not the worktree's own.
  const recorded = branchSetting(repo, branch, "gwBase") && branchSetting(repo, branch, "gwBaseCommit");
  const former = outside.find(({ id }) => id === recorded)?.id;
  const inherited = new Set(former ? reachable(graph, former) : []);
  const own = outside.filter((commit) => !inherited.has(commit));
  const ids = new Set(own.map(({ id }) => id));
  const below = new Set(own.length ? own.flatMap(({ parents }) => parents).filter((id) => !ids.has(id)) : [head]);
  const forkedAt = below.size > 1 ? await askGit(repo.root, ["merge-base", head, ...below]) : [...below][0] ?? null;
  return { forkedAt, rewritten: forkedAt === former, ahead: own.length };
}
