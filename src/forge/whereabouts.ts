import { readReflog } from "../git/reflog.ts";
import { branchSetting } from "../repository/branch_config.ts";
import { pullRequestOf, pullRequestRemote } from "../repository/pull_request_refs.ts";
import { branchTip, remoteTip, type Repository } from "../repository/repository.ts";
import { dirname } from "../sys/path.ts";
import { isSameProject, pushUrls, readingsOf, remoteUrl } from "./remote_url.ts";
import type { FoundPullRequest } from "./types.ts";

/** Where a local branch's pull request would be. */
export type Whereabouts =
  & {
    /** The remotes that it may be aimed at, the likeliest first. */
    remotes: string[];
  }
  & ({ number: number; branch?: undefined } | {
    number?: undefined;
    /** The branch's name on the forge. */
    branch: string;
    /** The projects that the branch is published in. */
    sources: string[];
  });

export function whereaboutsOf(repo: Repository, local: string): Whereabouts {
  const held = pullRequestOf(repo, local);
  if (held) return { remotes: [held.remote], number: held.number };
  const { gitConfig } = repo;
  const branch = publishedName(repo, local);
  const follows = branchSetting(repo, local, "merge") === `refs/heads/${branch}`;
  const chosen = [
    branchSetting(repo, local, "pushRemote") ?? gitConfig.get("remote.pushDefault"),
    follows ? branchSetting(repo, local, "remote") : null,
  ].filter((remote) => remote !== null);
  const homes = chosen.length ? chosen : [repo.remote ?? "origin", "origin"];
  const sources = homes.flatMap((home) => [remoteUrl(gitConfig, home), ...pushUrls(gitConfig, home)])
    .flatMap((url) => readingsOf(gitConfig, url)).map(({ project }) => project);
  // A fork may have pull requests of its own. The default branch has one only from a fork to what it was forked from.
  const remotes = [pullRequestRemote(repo), repo.remote].filter((remote) => remote !== null)
    .filter((remote) => branch !== repo.defaultBranch || !homes.includes(remote));
  return { remotes: [...new Set(remotes)], branch, sources: [...new Set(sources)] };
}

/** An upstream of another name is the branch's own after `git push -u origin a:b`, but more often it is its base. */
function publishedName(repo: Repository, local: string): string {
  const upstream = branchSetting(repo, local, "merge")?.match(/^refs\/heads\/(.+)/)?.[1];
  const remote = branchSetting(repo, local, "remote");
  if (!upstream || remote === "." || remoteTip(repo, local) || remoteTip(repo, local, remote)) return local;
  const isBase = upstream === repo.defaultBranch || branchTip(repo, upstream) ||
    [upstream, `${remote}/${upstream}`].includes(branchSetting(repo, local, "gwBase") ?? "");
  return isBase ? local : upstream;
}

/** Whether a pull request that a search of `project` found is that of `local`, and not one from a branch of the same name. */
export async function belongsTo(
  repo: Repository,
  local: string,
  where: Whereabouts,
  project: string,
  { fork, head, closedAt }: FoundPullRequest,
): Promise<boolean> {
  if (where.branch === undefined) return true;
  // A fork is known by its owner, since it keeps its old URL when it is renamed.
  const isOurs = where.sources.some((source) =>
    isSameProject(source, project) ? !fork : isSameProject(dirname(source), fork?.owner ?? "")
  );
  if (!isOurs || closedAt === null || head === branchTip(repo, local)) return isOurs;
  // One that ended before this branch began was that of an earlier branch.
  const [first] = await readReflog(repo.workspace.gitDir, `refs/heads/${local}`);
  return !(first?.message.startsWith("branch: Created") && Date.parse(closedAt) < first.time * 1000);
}
