import { readGitConfig } from "../git/read/config.ts";
import { isAncestor, resolveCommit } from "../git/read/refs.ts";
import { git } from "../git/run.ts";
import type { Connect } from "../git/read/run_across.ts";
import { pushRemote } from "../repository/remote.ts";
import { fetchUpstream, follow, upstreamOn } from "../submodules/upstream.ts";
import { mainRemote } from "../submodules/url.ts";
import { GwError } from "../sys/errors.ts";
import { cmd } from "../sys/words.ts";
import { readBranches } from "./branches.ts";
import { checkName } from "./check_name.ts";
import { type Choice, chooseRepos } from "./choose.ts";
import { pushRefs, requireNoFailure, requirePublished } from "./publish.ts";
import { failures, inEach, type ReposOptions, type Result, successes } from "./results.ts";
import { type Repo, requireBranch, requirePresent, type Umbrella, umbrellaAsRepo } from "./umbrella.ts";

export interface PushOptions extends Choice, ReposOptions {
  /** By default each repository's `head`. */
  branch?: string;
  setUpstream?: boolean;
  withUmbrella: boolean;
}

export interface Pushed {
  action: "push" | "up-to-date" | "no-remote" | "no-branch" | "not-checked-out";
  branch: string;
}

/** Pushes the chosen repositories, and then the umbrella if all that it points at can be fetched. */
export async function pushRepos(umbrella: Umbrella, options: PushOptions): Promise<Result<Pushed>[]> {
  if (options.branch !== undefined) checkName("branch", options.branch);
  const chosen = chooseRepos(umbrella, options, "push");
  const own = options.withUmbrella ? options.branch ?? requireBranch(umbrella, "Or give `--no-umbrella`.") : null;
  const results = await inEach(
    chosen,
    "Pushing",
    options,
    (repo, connect) => push(repo, options.branch ?? repo.head, connect, options),
  );
  if (own === null) return results;
  const pushed = successes(results).filter(({ action }) => action === "push");
  const guard = async (): Promise<void> => {
    requireNoFailure(failures(results));
    const refs = new Map(pushed.map(({ path, branch }) => [path, [`refs/heads/${branch}`]]));
    await requirePublished(umbrella, `refs/heads/${own}`, refs);
  };
  const last = await inEach(
    [umbrellaAsRepo(umbrella)],
    "Pushing",
    options,
    (repo, connect) => push(repo, own, connect, options, guard),
  );
  return [...results, ...last];
}

async function push(
  repo: Repo,
  branch: string,
  connect: Connect,
  options: PushOptions,
  guard?: () => Promise<void>,
): Promise<Pushed> {
  const { name, path } = repo;
  if (repo.presence === "not-checked-out") return { action: "not-checked-out", branch };
  requirePresent(repo);
  const [config, branches] = await Promise.all([readGitConfig(path), readBranches(path)]);
  const remote = pushRemote(config, branch, mainRemote(config));
  if (!remote) return { action: "no-remote", branch };
  const ref = `refs/heads/${branch}`;
  const tip = branches.tips.get(ref);
  // With `--all`, the branch is meant for the parts, and the umbrella need not have one of that name.
  const isOptional = options.branch === undefined || (options.all && repo.presence === "umbrella");
  if (!tip && isOptional) return { action: "no-branch", branch };
  if (!tip) {
    throw new GwError(
      "not-found",
      `It has no branch '${branch}'.`,
      `${cmd`git -C ${path} branch`} lists its branches.`,
    );
  }
  if (options.branch === undefined && branches.branch && branches.branch !== branch) {
    const hint = `${cmd`gw repos push ${name} --no-umbrella --branch ${branches.branch}`} pushes that one.`;
    options.reporter.warn(`'${name}' is on '${branches.branch}', but its head is '${branch}'.`, hint);
  }
  await guard?.();
  const upstream = upstreamOn(remote, branch);
  const lacked = await pushRefs(repo, remote, [ref], connect, options.dryRun).catch(async (error) => {
    if (!(error instanceof GwError) || error.code !== "diverged") throw error;
    // Git also refuses a branch that is merely behind, of which the remote lacks nothing.
    await fetchUpstream(path, config, upstream, connect);
    const theirs = await resolveCommit(path, upstream.ref);
    if (theirs && await isAncestor(path, tip, theirs)) return false;
    throw error;
  });
  if (!options.dryRun) {
    // In a bare or single-branch clone, git keeps no note of what it has pushed.
    if (lacked && config.get(`remote.${remote}.url`)) await git(path, ["update-ref", upstream.ref, tip]);
    if (options.setUpstream) await follow(path, branch, upstream);
  }
  return { action: lacked ? "push" : "up-to-date", branch };
}
