import { FETCHED_REFS } from "../git/read/refs.ts";
import { branchSetting } from "./branch_config.ts";
import { remotesOf } from "./remote.ts";
import type { Repository } from "./repository.ts";

/**
 * The remote that pull requests are aimed at: `upstream`, else the one from `gh repo set-default`, else the usual one.
 */
export function pullRequestRemote({ gitConfig, remote }: Repository): string | null {
  const remotes = remotesOf(gitConfig);
  if (remotes.includes("upstream")) return "upstream";
  return remotes.find((name) => gitConfig.get(`remote.${name}.gh-resolved`) === "base") ?? remote;
}

/**
 * The pull request that `branch` was made for, by `gw pr` or by a tool that makes the pull request's ref its upstream.
 */
export function pullRequestOf(repo: Repository, branch: string): { remote: string; number: number } | null {
  const recorded = recordedPullRequest(repo, branch);
  const number = recorded?.number ?? followedPullRequest(repo, branch);
  // `git remote rename` does not know gw's key.
  const remote = recorded
    ? remotesOf(repo.gitConfig).includes(recorded.remote) ? recorded.remote : pullRequestRemote(repo)
    : branchSetting(repo, branch, "remote");
  return remote && number ? { remote, number } : null;
}

function recordedPullRequest(repo: Repository, branch: string): { remote: string; number: number } | null {
  const [, remote, number] = branchSetting(repo, branch, "gwRequest")?.match(/^(.+)#(\d{1,9})$/) ?? [];
  return remote ? { remote, number: Number(number) } : null;
}

/** The number of the pull request whose own ref is the upstream of `branch`. No push can update such a ref. */
export function followedPullRequest(repo: Repository, branch: string): number | null {
  const number = branchSetting(repo, branch, "merge")?.match(/^refs\/(?:pull|merge-requests)\/(\d{1,9})\/head$/)?.[1];
  return number ? Number(number) : null;
}

/** The ref that holds the fetched copy of the pull request that `gw pr` made `branch` for. */
export function pullRequestRef(repo: Repository, branch: string): string | undefined {
  const held = recordedPullRequest(repo, branch);
  const refs = held ? pullRequestRefNames(held.number).map((name) => `${FETCHED_REFS}/${held.remote}/${name}`) : [];
  return refs.find((ref) => repo.refs.has(ref));
}

export function pullRequestRefNames(number: number): string[] {
  return [`pull/${number}/head`, `merge-requests/${number}/head`];
}
