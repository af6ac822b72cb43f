import { commitsOutside, reachable } from "../git/commits.ts";
import { headOf, type Repository, tipsOf } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { cached } from "./cache.ts";
import { findLandings, type Landing } from "./landed.ts";
import { hasOwnCommits } from "./own_commits.ts";

/** How a worktree's commits stand. */
export interface CommitStatus {
  unpushed: number;
  merged: boolean;
  new: boolean;
}

/** Judges the commits of all `worktrees` with a constant number of git calls. `refsToDelete` count as no copy. */
export async function judgeCommits(
  repo: Repository,
  worktrees: Worktree[],
  refsToDelete: string[],
): Promise<Map<Worktree, CommitStatus>> {
  const targets = tipsOf(repo, repo.defaultBranch);
  const heads = worktrees.flatMap((worktree) => headOf(repo, worktree) ?? []);
  const { landings, unpushed } = await findUnpushed(repo, heads, refsToDelete);
  const standings = new Map<Worktree, CommitStatus>();
  for (const worktree of worktrees) {
    const { branch } = worktree;
    const head = headOf(repo, worktree);
    const landing = landings.get(head ?? "") ?? "absent";
    const isTrunk = branch !== null && (branch === repo.defaultBranch || branch === "gw_root");
    const hasOwn = head !== null && !isTrunk &&
      (branch === null
        ? landing !== "contained"
        : await hasOwnCommits(repo, branch, head, landing === "contained", targets));
    standings.set(worktree, {
      unpushed: branch === "gw_root" ? 0 : unpushed.get(head ?? "") ?? 0,
      // In the middle of a rebase, HEAD says nothing about the branch.
      merged: hasOwn && landing !== "absent" && (branch === null || worktree.detachedAt === null),
      new: branch !== null && !isTrunk && !hasOwn,
    });
  }
  return standings;
}

/** For each of `heads`: whether it has landed in the default branch, and if not, how many commits exist only here. */
export async function findUnpushed(
  repo: Repository,
  heads: string[],
  refsToDelete: string[],
): Promise<{ landings: Map<string, Landing>; unpushed: Map<string, number> }> {
  const targets = tipsOf(repo, repo.defaultBranch);
  const landings = await cached(repo.workspace, {
    name: "landing",
    against: targets,
    isAnswer: (value): value is Landing => value === "contained" || value === "rewritten" || value === "absent",
    answer: (tips) => findLandings(repo.root, tips, targets),
  }, heads);

  const copies = new Set(targets);
  for (const [name, { commit, target }] of repo.refs) {
    if (!name.startsWith("refs/heads/") && !target && !refsToDelete.includes(name)) copies.add(commit);
  }
  const open = heads.filter((head) => (landings.get(head) ?? "absent") === "absent" && !copies.has(head));
  const counts = await cached(repo.workspace, {
    name: "unpushed",
    against: [...copies],
    isAnswer: (value): value is number => Number.isInteger(value),
    async answer(tips) {
      const graph = await commitsOutside(repo.root, tips, copies);
      return new Map(tips.map((tip) => [tip, reachable(graph, tip).length]));
    },
  }, open);
  return { landings, unpushed: new Map(open.map((head) => [head, counts.get(head) ?? 0])) };
}
