import { firstComplaint } from "../git/failure.ts";
import { networkGit } from "../git/read/network.ts";
import { isAncestor, namesUnder, resolveCommit } from "../git/read/refs.ts";
import { fields } from "../git/run.ts";
import type { Repository } from "./repository.ts";

/** The branches that still hold on `remote` what they held when fetched. Of those that have moved, only `likely` ones. */
export async function confirmedBranches(
  repo: Pick<Repository, "root" | "refs" | "reporter">,
  remote: string,
  likely: (string | null)[],
): Promise<string[]> {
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
    const [then, now] = [repo.refs.get(`refs/remotes/${remote}/${branch}`)?.commit, tips.get(branch)];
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
