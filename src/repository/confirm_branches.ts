import { fetchObjects } from "../git/read/fetch.ts";
import { askRemoteBranches } from "../git/read/network.ts";
import { isAncestor, namesUnder, resolveCommit } from "../git/read/refs.ts";
import type { Repository } from "./repository.ts";

/**
 * Asks `remote` which of its branches still contain the commit that they had at the last fetch. Checking a branch that
 * has moved since may take a fetch, so such a branch is looked at only if it is among the `likely` ones.
 */
export async function confirmedBranches(
  repo: Pick<Repository, "root" | "refs" | "reporter">,
  remote: string,
  likely: (string | null)[],
): Promise<string[]> {
  const known = namesUnder(repo.refs, `refs/remotes/${remote}/`);
  if (!known.length) return [];
  const { tips, failure } = await askRemoteBranches(repo.root, remote);
  if (failure) {
    const hint = "Try again when it answers, or leave out `--purge`.";
    repo.reporter.warn(`Cannot ask '${remote}' which commits it has: ${failure.complaint}`, hint);
    return [];
  }
  const confirmed: string[] = [];
  for (const branch of known) {
    const [then, now] = [repo.refs.get(`refs/remotes/${remote}/${branch}`)?.commit, tips.get(branch)];
    if (!then || !now || (then !== now && !likely.includes(branch))) continue;
    if (then !== now && !await resolveCommit(repo.root, now)) {
      await fetchObjects(repo.root, remote, `refs/heads/${branch}`);
      if (!await resolveCommit(repo.root, now)) continue;
    }
    if (await isAncestor(repo.root, then, now)) confirmed.push(branch);
  }
  return confirmed;
}
