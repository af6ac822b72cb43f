import { type GitConfig, readGitConfig } from "../git/config.ts";
import { GwError } from "../sys/errors.ts";
import { LOCAL_JOBS } from "../sys/parallel.ts";
import { applyMove, planMove } from "./branch_move.ts";
import { checkOutMissing } from "./check_out.ts";
import { chooseRepos } from "./choose.ts";
import { integrate, type Integration, planIntegration } from "./integrate.ts";
import { makeCommit, movedPointers, planCommit, stagePointers, type UmbrellaCommit } from "./pointers.ts";
import { failures, inEach, type Manner, type Result, successes } from "./results.ts";
import { readSnapshot, requireIdle } from "./snapshot.ts";
import {
  readSite,
  type Repo,
  requireBranch,
  requirePresent,
  type SubRepo,
  type Umbrella,
  umbrellaAsRepo,
  withWokfile,
} from "./umbrella.ts";
import { fetchUpstream, upstreamOf } from "./upstream.ts";

export interface UpdateOptions extends Manner {
  /** By default all. */
  names?: string[];
  withUmbrella: boolean;
  /** Otherwise the pointers are only staged. */
  commit: boolean;
}

export interface Updated {
  repos: Result<Integration>[];
  /** In a dry run, those that would be checked out first, and so cannot be looked at. */
  notCheckedOut: string[];
  /** What is to be committed. Null if no pointer has moved, or after a failure. */
  commit: UmbrellaCommit | null;
}

/** The fetches of one run, so that none is made twice. */
type Fetches = Map<string, Result<{ config: GitConfig }>>;

const fetchKey = ({ path, head }: Repo): string => `${path}\0${head}`;

/**
 * Brings the umbrella up to date, then the repositories of its wok file as that reads afterwards, and commits their
 * pointers. A failure in one is in its result, and keeps the commit from being made.
 */
export async function updateRepos(before: Umbrella, options: UpdateOptions): Promise<Updated> {
  const { names, dryRun } = options;
  const choose = (umbrella: Umbrella): SubRepo[] => chooseRepos(umbrella, { names, all: !names?.length }, "update");
  requireIdle(before.path, "The umbrella");
  const own = options.withUmbrella
    ? [{ ...umbrellaAsRepo(before), head: requireBranch(before, "Or give `--no-umbrella`.") }]
    : [];
  // All fetch at once: it saves a round trip, and git can merge two pointers only where it has both commits.
  const fetches: Fetches = new Map();
  await fetchAll([...own, ...choose(before).filter(({ presence }) => presence === "checked-out")], fetches, options);
  const first = await pullAll(own, fetches, options);
  if (first[0]?.error?.code === "conflict") return { repos: first, notCheckedOut: [], commit: null };

  const umbrella = own.length ? withWokfile(await readSite(before)) : before;
  const chosen = dryRun ? choose(umbrella) : await checkOutMissing(umbrella, choose(umbrella), options);
  const absent = chosen.filter(({ presence }) => dryRun && presence === "not-checked-out");
  const rest = await pullAll(chosen.filter((repo) => !absent.includes(repo)), fetches, options);
  const repos = [...first, ...rest];
  const commit = failures(repos).length ? null : await record(umbrella, rest, options);
  return { repos, notCheckedOut: absent.map(({ name }) => name), commit };
}

async function fetchAll(repos: SubRepo[], fetches: Fetches, manner: Manner): Promise<void> {
  const wanted = repos.filter((repo) => !fetches.has(fetchKey(repo)));
  const results = await inEach(wanted, "Fetching", manner, async (repo, connect) => {
    requirePresent(repo);
    const config = await readGitConfig(repo.path);
    const upstream = upstreamOf(config, repo.head);
    if (upstream) await fetchUpstream(repo.path, config, upstream, connect);
    return { config };
  });
  wanted.forEach((repo, index) => results[index] && fetches.set(fetchKey(repo), results[index]));
}

async function pullAll(repos: SubRepo[], fetches: Fetches, manner: Manner): Promise<Result<Integration>[]> {
  await fetchAll(repos, fetches, manner);
  return await inEach(repos, "Updating", { ...manner, jobs: Math.min(manner.jobs, LOCAL_JOBS) }, async (repo) => {
    const { path, head } = repo;
    const fetched = fetches.get(fetchKey(repo));
    if (fetched?.error) throw new GwError(fetched.error.code, fetched.error.message, fetched.error.hint);
    const config = fetched?.config ?? await readGitConfig(path);
    const snapshot = await readSnapshot(path);
    const move = await planMove(path, { snapshot, config }, head, false);
    const upstreamRef = move.upstream?.ref ?? "";
    const plan = await planIntegration(path, config, move, snapshot.tips.get(upstreamRef));
    if (manner.dryRun) return plan;
    await applyMove(path, move);
    return await integrate(path, plan, upstreamRef);
  });
}

async function record(
  umbrella: Umbrella,
  results: Result<Integration>[],
  options: UpdateOptions,
): Promise<UmbrellaCommit | null> {
  const moved = await movedPointers(umbrella, successes(results));
  if (!moved.length) return null;
  const lines = moved.map(({ name, branch, commit }) => `- ${name}: ${branch} to ${commit.slice(0, 8)}`);
  const plan = await planCommit(umbrella, moved, ["Update submodules to latest", "Updated submodules:", ...lines]);
  if (!plan || options.dryRun) return plan;
  if (options.commit) return await makeCommit(umbrella, plan);
  await stagePointers(umbrella, moved);
  return plan;
}
