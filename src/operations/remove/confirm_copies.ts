import { notedParent } from "../../repository/base.ts";
import { confirmedBranches } from "../../repository/confirm_branches.ts";
import { remotesOf } from "../../repository/remote.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { judgeCommits } from "../../status/commits.ts";

/**
 * For a removal that cannot be undone: how many commits of each of `worktrees` are held only by remote-tracking
 * branches that their remotes do not confirm. The remotes are asked only if that matters, and no ref changes.
 */
export async function countUnconfirmed(
  repo: Repository,
  worktrees: Worktree[],
  lostRefs: string[],
): Promise<Map<Worktree, number>> {
  const countWithout = async (refs: string[]): Promise<Map<Worktree, number>> =>
    new Map([...await judgeCommits(repo, worktrees, refs)].map(([worktree, { unpushed }]) => [worktree, unpushed]));
  const unconfirmed = new Set([...repo.refs.keys()].filter((ref) => ref.startsWith("refs/remotes/")));
  const counts = await countWithout([...unconfirmed]);
  if (![...counts.values()].some(Boolean)) return counts;

  const likely = [
    repo.defaultBranch,
    ...worktrees.flatMap(({ branch }) => [branch, notedParent(repo, branch)]),
  ];
  for (const remote of remotesOf(repo.gitConfig)) {
    for (const branch of await confirmedBranches(repo, remote, likely)) {
      unconfirmed.delete(`refs/remotes/${remote}/${branch}`);
    }
  }
  return await countWithout([...unconfirmed, ...lostRefs]);
}
