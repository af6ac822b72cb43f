import { type Commit, commitsOutside, reachable } from "../../git/read/commits.ts";
import { mergeBaseWithAny } from "../../git/read/history.ts";
import { isAncestor } from "../../git/read/refs.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { headOf, remoteTip, type Repository, tipsOf } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { type Failure, toFailure } from "../../sys/errors.ts";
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
  /** Why git could not tell. */
  fault?: Failure;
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

/** Finds the fork of each worktree, in order, with one git call for all that have the same base. */
export async function findForks(repo: Repository, worktrees: Worktree[]): Promise<Fork[]> {
  const forks = worktrees.map((worktree): Fork => {
    const unknown = { forkedAt: null, rewritten: false, ahead: 0 };
    return { worktree, head: headOf(repo, worktree), base: baseOf(repo, worktree), ...unknown };
  });
  const locateAll = async (group: Fork[]): Promise<void> => {
    const tips = group[0]?.base.tips ?? [];
    const heads = group.flatMap(({ head }) => head && !tips.includes(head) ? [head] : []);
    try {
      const graph = await commitsOutside(repo.root, heads, tips);
      await mapParallel(group, LOCAL_JOBS, (fork) => locate(repo, fork, graph));
    } catch (error) {
      const fault = toFailure(error);
      // One damaged branch fails the call for all, so ask again for each.
      if (group.length > 1) await mapParallel(group, LOCAL_JOBS, (fork) => locateAll([fork]));
      else group.forEach((fork) => fork.fault = fault);
    }
  };
  await mapParallel([...Map.groupBy(forks, ({ base }) => base.tips.join()).values()], LOCAL_JOBS, locateAll);
  return forks;
}

/** Fills in `fork`. `graph` holds the commits that its base does not have. */
async function locate(repo: Repository, fork: Fork, graph: Map<string, Commit>): Promise<void> {
  const { worktree: { branch }, head } = fork;
  if (!head) return;
  const outside = reachable(graph, head);
  // The old commits of a base that was amended, rebased or squashed are still not the worktree's own.
  const recorded = branchSetting(repo, branch, "gwBase") && branchSetting(repo, branch, "gwBaseCommit");
  const former = outside.find(({ id }) => id === recorded)?.id;
  const inherited = new Set(former ? reachable(graph, former) : []);
  const own = outside.filter((commit) => !inherited.has(commit));
  const ids = new Set(own.map(({ id }) => id));
  const below = new Set(own.length ? own.flatMap(({ parents }) => parents).filter((id) => !ids.has(id)) : [head]);
  fork.forkedAt = below.size > 1 ? await mergeBaseWithAny(repo.root, head, [...below]) : [...below][0] ?? null;
  fork.rewritten = fork.forkedAt === former;
  fork.ahead = own.length;
}
