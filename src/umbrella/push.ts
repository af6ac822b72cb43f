import { readBranches } from "../git/read/branch_tips.ts";
import { readGitConfig } from "../git/read/config.ts";
import type { Connection } from "../git/read/network.ts";
import { isAncestor, resolveCommit } from "../git/read/refs.ts";
import { pushRemote } from "../repository/remote.ts";
import type { Repository } from "../repository/repository.ts";
import { fetchUpstream, upstreamOn } from "../submodules/upstream.ts";
import { mainRemote } from "../submodules/url.ts";
import { GwError } from "../sys/errors.ts";
import { cmd } from "../sys/words.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { notePush } from "../transaction/push.ts";
import { transact } from "../transaction/transaction.ts";
import { followUpstream } from "../transaction/unrecorded.ts";
import { checkName } from "./check_name.ts";
import { type Choice, chooseRepos } from "./choose.ts";
import { publishRefs, pushRequest, requireNoFailure, requirePublished } from "./publish.ts";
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
export function pushRepos(repo: Repository, umbrella: Umbrella, options: PushOptions): Promise<Result<Pushed>[]> {
  return transact(repo, "repos push", (transaction) => pushAll(transaction, umbrella, options), options);
}

async function pushAll(transaction: Transaction, umbrella: Umbrella, options: PushOptions): Promise<Result<Pushed>[]> {
  if (options.branch !== undefined) checkName("branch", options.branch);
  const chosen = chooseRepos(umbrella, options, "push");
  const own = options.withUmbrella ? options.branch ?? requireBranch(umbrella, "Or give `--no-umbrella`.") : null;
  const results = await inEach(
    chosen,
    "Pushing",
    options,
    (repo, connection) => push(transaction, repo, options.branch ?? repo.head, connection, options),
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
    (repo, connection) => push(transaction, repo, own, connection, options, guard),
  );
  return [...results, ...last];
}

async function push(
  transaction: Transaction,
  repo: Repo,
  branch: string,
  connection: Connection,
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
  const request = pushRequest(repo, remote, [ref], connection);
  const lacked = await publishRefs(transaction, request, options.dryRun).catch(async (error) => {
    if (!(error instanceof GwError) || error.code !== "diverged") throw error;
    // Git also refuses a branch that is merely behind, of which the remote lacks nothing.
    await fetchUpstream(path, config, upstream, connection);
    const theirs = await resolveCommit(path, upstream.ref);
    if (theirs && await isAncestor(path, tip, theirs)) return false;
    throw error;
  });
  if (!options.dryRun) {
    if (lacked && config.get(`remote.${remote}.url`)) await notePush(transaction, path, upstream, tip);
    if (options.setUpstream) await followUpstream(transaction, path, branch, upstream);
  }
  return { action: lacked ? "push" : "up-to-date", branch };
}
