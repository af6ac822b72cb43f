import { readGitConfig } from "../git/read/config.ts";
import { gitDirOf } from "../git/storage/git_dir.ts";
import { type GitOperation, operationUnderWay } from "../git/storage/operation.ts";
import { currentBranch, readTracking, resolveCommit, shortRef } from "../git/read/refs.ts";
import type { Concurrency } from "../git/read/run_across.ts";
import { readStatus } from "../git/read/status.ts";
import { fetchUpstream, upstreamOf } from "../submodules/upstream.ts";
import type { Failure } from "../sys/errors.ts";
import { LOCAL_JOBS } from "../sys/parallel.ts";
import { chooseRepos } from "./choose.ts";
import { inEach, type Result } from "./results.ts";
import { type Repo, requirePresent, type Umbrella, umbrellaAsRepo } from "./umbrella.ts";

export interface CheckedOutStatus {
  checkedOut: true;
  /** The branch that it should be on. */
  head: string | null;
  branch: string | null;
  commit: string | null;
  clean: boolean;
  operation: GitOperation | null;
  /** Null if it has none, or if that does not exist. */
  upstream: string | null;
  ahead: number;
  behind: number;
  /** Why the fetch failed. `ahead` and `behind` are then as of the fetch before. */
  fetchError: Failure | null;
}

export type RepoStatus = CheckedOutStatus | { checkedOut: false; head: string | null };

/** The state of the umbrella, and then of each of its repositories. Goes to the network only with `fetch`. */
export async function readRepoStatus(
  umbrella: Umbrella,
  fetch: boolean,
  concurrency: Concurrency,
): Promise<Result<RepoStatus>[]> {
  const repos = [umbrellaAsRepo(umbrella), ...chooseRepos(umbrella, { all: true })];
  const present = repos.filter(({ presence }) => presence === "umbrella" || presence === "checked-out");
  const fetches = await inEach(fetch ? present : [], "Fetching", concurrency, async ({ path, head }, connection) => {
    const [config, branch] = await Promise.all([readGitConfig(path), currentBranch(path)]);
    const upstream = upstreamOf(config, branch ?? head ?? "HEAD");
    if (upstream) await fetchUpstream(path, config, upstream, connection);
    return {};
  });
  return await inEach(repos, "Reading", { ...concurrency, jobs: LOCAL_JOBS }, async (repo): Promise<RepoStatus> => {
    if (repo.presence === "not-checked-out") return { checkedOut: false, head: repo.head };
    return await readCheckedOutStatus(repo, fetches.find(({ path }) => path === repo.path)?.error ?? null);
  });
}

async function readCheckedOutStatus(repo: Repo, fetchError: Failure | null): Promise<CheckedOutStatus> {
  requirePresent(repo);
  const { path, head, presence } = repo;
  // A sub-repository's own changes are on its own line, and do not count against the umbrella.
  const { changed, conflicted, untracked } = await readStatus(path, presence !== "umbrella");
  const [branch, commit] = await Promise.all([currentBranch(path), resolveCommit(path, "HEAD")]);
  const tracking = branch ? (await readTracking(path, [branch])).get(branch) : undefined;
  return {
    checkedOut: true,
    head,
    branch,
    commit,
    clean: changed.length + conflicted.length + untracked.length === 0,
    operation: operationUnderWay(gitDirOf(path) ?? path),
    upstream: tracking?.upstream && !tracking.upstreamMissing ? shortRef(tracking.upstream) : null,
    ahead: tracking?.ahead ?? 0,
    behind: tracking?.behind ?? 0,
    fetchError,
  };
}
