import { FETCHED_REFS } from "../git/refs.ts";
import { branchSetting } from "./branch_config.ts";
import type { Repository } from "./repository.ts";

/** The ref that holds the fetched copy of the request that `branch` was made for. */
export function pullRequestRef(repo: Repository, branch: string): string | undefined {
  const [, remote, number] = branchSetting(repo, branch, "gwRequest")?.match(/^(.+)#(\d+)$/) ?? [];
  return pullRequestRefNames(Number(number)).map((name) => `${FETCHED_REFS}/${remote}/${name}`).find((ref) =>
    repo.refs.has(ref)
  );
}

export function pullRequestRefNames(number: number): string[] {
  return [`pull/${number}/head`, `merge-requests/${number}/head`];
}
