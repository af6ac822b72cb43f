import { type Commit, commitsOutside, reachable } from "../../git/read/commits.ts";
import { independentCommits } from "../../git/read/history.ts";
import { type BaseBranch, notedStart } from "../../repository/base.ts";
import { chooseCopy } from "../../repository/base_copy.ts";
import { headOf, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { type Failure, toFailure } from "../../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { silentReporter } from "../../sys/reporter.ts";
import { type Base, findBases, foreignTips } from "../base.ts";
import { findLastInherited } from "../inherited.ts";

/** Where a worktree left its base. */
export interface Fork {
  worktree: Worktree;
  head: string | null;
  base: Base;
  /** The last commit that is not its own. Null if it shares none with its base. */
  forkedAt: string | null;
  /** Further commits that are not its own, and that `forkedAt` lacks: the trunk's, which an update has merged in. */
  alsoFrom: string[];
  /** The base does not have `forkedAt`: that commit was rewritten, copied or deleted since. */
  rewritten: boolean;
  /** How many commits are its own. */
  ahead: number;
  /** Why git could not tell. */
  fault?: Failure;
}

/** The commit of `base` that a worktree is compared with. */
export async function tipToCompare(repo: Repository, base: BaseBranch): Promise<string | null> {
  return (await chooseCopy({ ...repo, reporter: silentReporter }, base))?.commit ?? null;
}

/** Finds the fork of each worktree, in order, with one git call for all that have the same base. */
export async function findForks(repo: Repository, worktrees: Worktree[]): Promise<Fork[]> {
  const bases = await findBases(repo, worktrees.map(({ branch }) => branch));
  const forks = worktrees.flatMap((worktree): Fork[] => {
    const base = bases.get(worktree.branch);
    const unknown = { forkedAt: null, alsoFrom: [], rewritten: false, ahead: 0 };
    return base ? [{ worktree, head: headOf(repo, worktree), base, ...unknown }] : [];
  });
  // The default branch is its own base, so only what is not committed counts there.
  const tipsBelow = ({ worktree, base }: Fork): string[] =>
    worktree.branch === repo.defaultBranch ? foreignTips(base).slice(0, 1) : foreignTips(base);
  const locateAll = async (group: Fork[]): Promise<void> => {
    const tips = group[0] ? tipsBelow(group[0]) : [];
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
  await mapParallel([...Map.groupBy(forks, (fork) => tipsBelow(fork).join()).values()], LOCAL_JOBS, locateAll);
  return forks;
}

/** Fills in `fork`. `graph` holds the commits that its base and its trunk do not have. */
async function locate(repo: Repository, fork: Fork, graph: Map<string, Commit>): Promise<void> {
  const { worktree: { branch }, head, base: { below } } = fork;
  if (!head) return;
  const outside = reachable(graph, head);
  // Most worktrees stand on commits that the default branch still has, and need no further look.
  const mayInherit = below.length > 1 || outside.some(({ id }) => id === notedStart(repo, branch));
  const last = mayInherit ? await findLastInherited(repo, branch, head, below) : null;
  const inherited = new Set(last ? reachable(graph, last) : []);
  const own = outside.filter((commit) => !inherited.has(commit));
  const ids = new Set(own.map(({ id }) => id));
  const edges = new Set(own.length ? own.flatMap(({ parents }) => parents).filter((id) => !ids.has(id)) : [head]);
  const starts = await independentCommits(repo.root, [...edges]);
  fork.forkedAt = starts.find((id) => id === last) ?? starts[0] ?? null;
  fork.alsoFrom = starts.filter((id) => id !== fork.forkedAt);
  fork.rewritten = inherited.size > 0 && fork.forkedAt === last;
  fork.ahead = own.length;
}
