import { failureCause, gitFailure } from "../git/failure.ts";
import { networkGit, unreachable } from "../git/read/network.ts";
import { git } from "../git/run.ts";
import type { ProcessResult } from "../sys/process.ts";
import { withProgress } from "../sys/reporter.ts";
import { notePublishedBranches } from "./branch_config.ts";
import { recordedDefaultBranch } from "./remote.ts";
import { adoptDefaultBranch, refreshRefs, remoteTip, type Repository } from "./repository.ts";

export interface FetchOptions {
  remote?: string | null;
  env?: Record<string, string>;
}

/** `gw pull` tells a forced push by the reflog, which git keeps neither in a bare repository nor for gw's own refs. */
export const KEEP_REFLOGS = { "core.logAllRefUpdates": "always" };

/** A refspec that names an absent branch aborts the whole fetch, and a pattern does not. `fea*t` is the narrowest. */
function pattern(name: string): string {
  return name.replace(/.$/su, "*$&");
}

/**
 * Fetches `refspecs` and nothing else, in one connection.
 * @returns git's result if the remote could not be reached, else null.
 */
export async function fetchRefspecs(
  repo: Repository,
  refspecs: string[],
  { remote = repo.remote, env, prune = false }: FetchOptions & { prune?: boolean } = {},
): Promise<ProcessResult | null> {
  if (remote === null) return null;
  const only = ["--no-tags", "--no-recurse-submodules", "--no-write-fetch-head", "--no-auto-gc"];
  // Git looks for an upstream where the user's own refspecs put it. Those of a mirror would move local branches.
  const elsewhere = repo.gitConfig.getAll(`remote.${remote}.fetch`)
    .filter((refspec) => refspec.includes(":refs/remotes/") && !refspec.includes(`:refs/remotes/${remote}/`));
  const refmaps = (elsewhere.length ? elsewhere : [""]).map((refspec) => `--refmap=${refspec}`);
  const args = ["fetch", ...only, ...refmaps, prune ? "--prune" : "--no-prune", "--", remote, ...refspecs];
  notePublishedBranches(repo);
  const result = await withProgress(
    repo.reporter,
    `Fetching from ${remote}`,
    () => networkGit(repo.root, args, { env, config: KEEP_REFLOGS }),
  );
  // Starting from a stale copy is right when the remote is out of reach, but not when this side is at fault.
  if (["cannot-write-ref", "lost-race", "disk-full"].includes(failureCause(result))) {
    throw gitFailure(args, result);
  }
  if (!result.ok) return result;
  await refreshRefs(repo);
  notePublishedBranches(repo);
  return null;
}

/** Updates the remote-tracking copies of `branches`, in either spelling of an accent, and drops those that are gone. */
export function fetchBranches(
  repo: Repository,
  branches: string[],
  options: FetchOptions = {},
): Promise<ProcessResult | null> {
  const remote = options.remote ?? repo.remote;
  const refspecs = [...new Set(branches.flatMap((name) => [name, name.normalize("NFC"), name.normalize("NFD")]))].map((
    name,
  ) => `+refs/heads/${pattern(name)}:refs/remotes/${remote}/${pattern(name)}`);
  return refspecs.length ? fetchRefspecs(repo, refspecs, { ...options, remote, prune: true }) : Promise.resolve(null);
}

/** As `fetchBranches`, with the default branch among them. Follows the remote when it has renamed that. */
export async function fetchWithDefault(
  repo: Repository,
  branches: string[],
  options: FetchOptions = {},
): Promise<ProcessResult | null> {
  const fetch = (others: string[]) =>
    fetchBranches(repo, [...others, ...repo.defaultBranch ? [repo.defaultBranch] : []], options);
  if (repo.remote === null) return null;
  if (repo.settings.defaultBranch) return await fetch(branches);
  if (!recordedDefaultBranch(repo.workspace, repo.refs, repo.remote)) {
    return await learnDefaultBranch(repo, options) ?? await fetch(branches);
  }
  const failure = await fetch(branches);
  if (failure || remoteTip(repo, repo.defaultBranch)) return failure;
  return await learnDefaultBranch(repo, options) ?? await fetch([]);
}

/** Asks the remote for its default branch, and records the answer. Gives git's result if it could not be reached. */
export async function learnDefaultBranch(repo: Repository, { env }: FetchOptions = {}): Promise<ProcessResult | null> {
  if (repo.remote === null) return null;
  const args = ["ls-remote", "--symref", "--", repo.remote, "HEAD"];
  const result = await withProgress(repo.reporter, `Asking ${repo.remote}`, () => networkGit(repo.root, args, { env }));
  if (!result.ok) return result;
  const branch = result.stdout.match(/^ref: refs\/heads\/(.+)\tHEAD$/m)?.[1];
  if (!branch) return null;
  await git(repo.root, ["symbolic-ref", `refs/remotes/${repo.remote}/HEAD`, `refs/remotes/${repo.remote}/${branch}`]);
  adoptDefaultBranch(repo, branch);
  return null;
}

/** Goes on without the remote, with a warning; or, where stale commits would mislead, throws. */
export function handleUnreachable(repo: Repository, remote: string, failure: ProcessResult, strict: boolean): void {
  const error = unreachable(remote, failure, "`--no-fetch` uses the copy that is here.");
  if (strict) throw error;
  repo.reporter.warn(`${error.message}\nGoing on with the local copy.`);
}

export function fullRefspec(remote: string): string {
  return `+refs/heads/*:refs/remotes/${remote}/*`;
}
