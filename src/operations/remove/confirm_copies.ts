import { firstComplaint, networkGit } from "../../git/network.ts";
import { isAncestor, namesUnder, resolveCommit } from "../../git/refs.ts";
import { fields } from "../../git/run.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { remotesOf } from "../../repository/remote.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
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
    ...worktrees.flatMap(({ branch }) => [branch, branchSetting(repo, branch, "gwBase")]),
  ];
  for (const remote of remotesOf(repo.gitConfig)) {
    for (const branch of await confirmedBranches(repo, remote, likely)) {
      unconfirmed.delete(`refs/remotes/${remote}/${branch}`);
    }
  }
  return await countWithout([...unconfirmed, ...lostRefs]);
}

/** The branches that still hold on `remote` what they held when fetched. Of those that have moved, only `likely` ones. */
async function confirmedBranches(repo: Repository, remote: string, likely: (string | null)[]): Promise<string[]> {
  const known = namesUnder(repo.refs, `refs/remotes/${remote}/`);
  if (!known.length) return [];
  const answer = await networkGit(repo.root, ["ls-remote", "--heads", "--", remote]);
  if (!answer.ok) {
    const hint = "Try again when it answers, or leave out `--purge`.";
    repo.reporter.warn(`Cannot ask '${remote}' which commits it has: ${firstComplaint(answer)}`, hint);
    return [];
  }
  const tips = new Map(
    fields(answer.stdout).map((line) => line.split("\trefs/heads/")).map(([id, name]) => [name, id]),
  );
  const confirmed: string[] = [];
  for (const branch of known) {
    const [then, now] = [remoteTip(repo, branch, remote), tips.get(branch)];
    if (!then || !now || (then !== now && !likely.includes(branch))) continue;
    if (then !== now && !await resolveCommit(repo.root, now)) {
      const objectsOnly = ["--no-tags", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules", "--refmap="];
      await networkGit(repo.root, ["fetch", ...objectsOnly, "--", remote, `refs/heads/${branch}`]);
      if (!await resolveCommit(repo.root, now)) continue;
    }
    if (await isAncestor(repo.root, then, now)) confirmed.push(branch);
  }
  return confirmed;
}
