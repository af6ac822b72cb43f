import { pullRequestRemote } from "../repository/pull_request_refs.ts";
import type { Repository } from "../repository/repository.ts";
import { toGwError } from "../sys/errors.ts";
import { mapParallel } from "../sys/parallel.ts";
import { keepAnswers, recentAnswers } from "./cache.ts";
import { clientFor, locateForge } from "./locate.ts";
import { readingsOf, type RemoteUrl, remoteUrl } from "./remote_url.ts";
import { notShown } from "./run.ts";
import { type Forge, ForgeProblem, type PullRequestStatus, type Search } from "./types.ts";
import { belongsTo, type Whereabouts, whereaboutsOf } from "./whereabouts.ts";

const BRANCHES_PER_CALL = 50;
const CALLS_AT_ONCE = 8;
/** Strangers' pull requests from a name such as `patch-1` can fill more pages than are worth reading. */
const MOST_PAGES = 4;

/** What the forge said, and why that is not all, if it is not. */
export interface ForgeAnswer<T> {
  pullRequests: T;
  problem: ForgeProblem | null;
}

/** One branch, looked for in one project. */
interface Lookup extends Search {
  local: string;
  where: Whereabouts;
  forge: Forge;
  own: PullRequestStatus[];
  problem?: ForgeProblem;
}

/**
 * The pull request of each local branch that has one: an open one before any other, and then the newest.
 * Answers are kept for a minute. Never throws; `signal` ends the wait.
 */
export async function findPullRequests(
  repo: Repository,
  branches: string[],
  signal?: AbortSignal,
): Promise<ForgeAnswer<Map<string, PullRequestStatus>>> {
  if (pullRequestRemote(repo) === null) return { pullRequests: new Map(), problem: noRemote() };
  const recent = recentAnswers(repo.workspace);
  const questions = [...new Set(branches)].map((local) => {
    const where = whereaboutsOf(repo, local);
    return { local, where, key: JSON.stringify([local, where, where.remotes.map((one) => identify(repo, one))]) };
  });
  const unknown = questions.filter(({ key }) => !recent[key]);

  const forges = new Map<string, Forge | ForgeProblem>();
  for (const remote of new Set(unknown.flatMap(({ where }) => where.remotes))) {
    forges.set(remote, await locateForge(repo.gitConfig, remote).catch(toProblem));
  }
  const lookups = unknown.map(({ local, where }) =>
    where.remotes.flatMap((remote): Lookup[] => {
      const forge = forges.get(remote);
      if (!forge || forge instanceof ForgeProblem) return [];
      return [{ local, where, forge, project: forge.project, number: where.number, branch: where.branch, own: [] }];
    })
  );
  const calls = Object.values(Object.groupBy(lookups, (_, index) => Math.floor(index / BRANCHES_PER_CALL)))
    .flatMap((batch = []) => [...Map.groupBy(batch.flat(), ({ forge }) => forge.host).values()]);
  await mapParallel(calls, CALLS_AT_ONCE, (call) => lookUp(repo, call, signal));

  const pullRequests = new Map<string, PullRequestStatus>();
  const news: Parameters<typeof keepAnswers>[1] = [];
  for (const { local, key } of questions) {
    const asked = lookups.flat().filter((lookup) => lookup.local === local);
    const own = recent[key]?.pullRequests ?? asked.flatMap(({ own }) => own);
    const best = own.find(isOpen) ?? own[0];
    if (best) pullRequests.set(local, best);
    if (asked.length && !asked.some(({ problem }) => problem)) news.push([key, best ? [best] : []]);
  }
  keepAnswers(repo.workspace, news);
  const unlocated = [...forges.values()].filter((forge) => forge instanceof ForgeProblem);
  const problem = lookups.flat().find(({ problem }) => problem)?.problem ??
    (unlocated.length === forges.size ? unlocated[0] : null);
  return { pullRequests, problem: problem ?? null };
}

/** Fills in `lookups`, which are all for one server. */
async function lookUp(repo: Repository, lookups: Lookup[], signal: AbortSignal | undefined): Promise<void> {
  try {
    for (let round = 0; lookups[0] && round < MOST_PAGES; round++) {
      const { forge } = lookups[0];
      const pages = await clientFor(forge).search(forge, lookups, signal);
      for (const [index, lookup] of lookups.entries()) {
        const { local, where, project, own } = lookup;
        const page = pages[index];
        if (!page) lookup.problem = notShown(forge, project);
        const newestFirst = page?.found.toSorted((one, other) => other.status.number - one.status.number) ?? [];
        for (const found of newestFirst) {
          if (await belongsTo(repo, local, where, project, found)) own.push(found.status);
        }
        lookup.after = own.length ? undefined : page?.next;
      }
      lookups = lookups.filter(({ after }) => after);
    }
  } catch (error) {
    for (const lookup of lookups) lookup.problem = toProblem(error);
  }
}

/** The 50 open pull requests that changed last, on the remote that `gw pr <number>` uses. Otherwise as above. */
export async function listOpenPullRequests(
  repo: Repository,
  signal?: AbortSignal,
): Promise<ForgeAnswer<PullRequestStatus[]>> {
  try {
    const remote = pullRequestRemote(repo);
    if (remote === null) throw noRemote();
    const key = JSON.stringify(identify(repo, remote));
    const recent = recentAnswers(repo.workspace)[key];
    if (recent) return { pullRequests: recent.pullRequests, problem: null };
    const forge = await locateForge(repo.gitConfig, remote);
    const [page] = await clientFor(forge).search(forge, [{ project: forge.project }], signal);
    if (!page) throw notShown(forge, forge.project);
    const pullRequests = page.found.map(({ status }) => status);
    keepAnswers(repo.workspace, [[key, pullRequests]]);
    return { pullRequests, problem: null };
  } catch (error) {
    return { pullRequests: [], problem: toProblem(error) };
  }
}

/** What a remote stands for, without the password that its URL may hold. */
function identify({ gitConfig }: Repository, remote: string): RemoteUrl[] {
  return readingsOf(gitConfig, remoteUrl(gitConfig, remote));
}

export function isOpen({ state }: Pick<PullRequestStatus, "state">): boolean {
  return state === "open" || state === "draft";
}

function noRemote(): ForgeProblem {
  return new ForgeProblem("no-forge", "This repository has no remote.", "`git remote add origin <url>` adds one.");
}

export function toProblem(error: unknown): ForgeProblem {
  if (error instanceof ForgeProblem) return error;
  const { message, hint } = toGwError(error);
  return new ForgeProblem("failed", message, hint);
}
