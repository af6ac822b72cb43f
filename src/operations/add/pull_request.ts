import { askForge, forkUrl, remoteOfRequest, type RequestDetails, type RequestName } from "../../forge/forge.ts";
import { unreachable } from "../../git/network.ts";
import { FETCHED_REFS, isAncestor, namesUnder } from "../../git/refs.ts";
import { sshEnvironment } from "../../git/ssh.ts";
import { type BranchConfig, branchSetting, clashingBranch } from "../../repository/branch_config.ts";
import { fetchRefspecs } from "../../repository/fetch.ts";
import { pullRequestRefNames } from "../../repository/pull_request_refs.ts";
import { branchTip, remoteTip, type Repository } from "../../repository/repository.ts";
import { splitRemoteBranch } from "../../repository/start_point.ts";
import { GwError } from "../../sys/errors.ts";
import { withProgress } from "../../sys/reporter.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { AddRequest, Checkout } from "./types.ts";

/** A fetched pull or merge request, and how to give it a worktree. */
export interface PullRequest {
  number: number;
  /** The name that `prFormat` gives its worktree. */
  name: string;
  branch: string;
  commit: string;
  /** How to update the request. Null when a plain `git push` does. */
  pushHint: string | null;
  checkout: Checkout;
}

/**
 * Fetches a request and chooses its local branch: the one that it had before, else its real name if that is free.
 * @throws if the remote cannot be reached or has no such request.
 */
export async function findPullRequest(
  repo: Repository,
  named: RequestName,
  options: Pick<AddRequest, "fetch" | "sshKey" | "branch" | "track"> & { name?: string; remote?: string },
): Promise<PullRequest> {
  const { number } = named;
  const remote = remoteOfRequest(repo, named, options.remote);
  const details = options.fetch === false
    ? null
    : await withProgress(repo.reporter, `Looking up request ${number}`, () => askForge(repo, remote, number));
  const { ref, commit } = await fetchRequest(repo, remote, number, details, options);

  const id = `${remote}#${number}`;
  const name = options.name ?? formatName(repo.settings.prFormat, number, details);
  const earlier = repo.gitConfig.subsections("branch", "gwRequest").find((one) =>
    branchSetting(repo, one, "gwRequest") === id && branchTip(repo, one)
  );
  const branch = options.branch ?? earlier ?? (details && isFree(repo, remote, details) ? details.branch : name);
  const ours = branchTip(repo, branch);
  if (ours && branch !== earlier && branch !== details?.branch && !await isRelated(repo, ours, commit)) {
    throw new GwError(
      "already-exists",
      `The branch '${branch}' exists and does not hold request ${number}.`,
      "Choose another name with `--name <name>`.",
    );
  }

  const pushTo = details?.fork ? forkUrl(repo, remote, details.fork) : remote;
  const upstream: BranchConfig = details?.branch === branch
    ? { remote: pushTo, merge: `refs/heads/${branch}`, pushRemote: details.fork ? pushTo : undefined }
    : { remote, merge: ref };
  const hasUpstream = ours && branchSetting(repo, branch, "merge");
  const config = {
    ...options.track === false || hasUpstream ? {} : upstream,
    gwRequest: id,
    gwBase: ours ? undefined : details?.base,
  };
  const pushesThere = (config.merge ?? branchSetting(repo, branch, "merge")) === `refs/heads/${branch}`;
  const pushHint = pushesThere
    ? null
    : details
    ? cmd`git push ${pushTo} ${`HEAD:${details.branch}`}`
    : guessPush(repo, remote, commit);

  const from = `${FETCHED_REFS}/${remote}/${ref.slice("refs/".length)}`;
  const isBehind = ours !== null && ours !== commit && await isAncestor(repo.root, ours, commit);
  if (ours && !isBehind && !await isAncestor(repo.root, commit, ours)) {
    repo.reporter.warn(
      `'${branch}' and request ${number} have diverged; your commits are kept.`,
      `${config.merge || hasUpstream ? "`gw pull`" : cmd`git rebase ${from}`} there puts yours on top of it.`,
    );
  }
  const checkout: Checkout = ours
    ? {
      action: "checkout",
      branch,
      commit: isBehind ? commit : ours,
      fastForwardFrom: isBehind ? ours : undefined,
      from,
      config,
    }
    : { action: "track", branch, commit, from, config };
  return { number, name, branch, commit, pushHint, checkout };
}

/** Git does not know a request's branch. One that is at the same commit may be it, but the request may be a fork's. */
function guessPush(repo: Repository, remote: string, commit: string): string {
  const alike = namesUnder(repo.refs, `refs/remotes/${remote}/`).filter((one) =>
    one !== repo.defaultBranch && remoteTip(repo, one, remote) === commit
  );
  const [only] = alike;
  const general = "`git push <its repository> HEAD:<its branch>`";
  if (!only) return general;
  return alike.length > 1
    ? `${general}. These branches of ${remote} are at its commit: ${listSome(alike)}.`
    : `${cmd`git push ${remote} ${`HEAD:${only}`}`}, if it comes from that branch, which is at the same commit.`;
}

async function fetchRequest(
  repo: Repository,
  remote: string,
  number: number,
  details: RequestDetails | null,
  { fetch, sshKey }: Pick<AddRequest, "fetch" | "sshKey">,
): Promise<{ ref: string; commit: string }> {
  const names = pullRequestRefNames(number);
  if (fetch !== false) {
    // Patterns, because only one of the two exists.
    const refspecs = names.map((name) => `+refs/${name}*:${FETCHED_REFS}/${remote}/${name}*`);
    if (details && !details.fork) {
      refspecs.push(`+refs/heads/${details.branch}*:refs/remotes/${remote}/${details.branch}*`);
    }
    const failure = await fetchRefspecs(repo, refspecs, { remote, env: sshEnvironment(repo.gitConfig, sshKey) });
    if (failure) throw unreachable(remote, failure, "`--no-fetch` uses a request that was fetched before.");
  }
  for (const name of names) {
    const commit = repo.refs.get(`${FETCHED_REFS}/${remote}/${name}`)?.commit;
    if (commit) return { ref: `refs/${name}`, commit };
  }
  const message = fetch === false
    ? `Request ${number} has not been fetched from '${remote}'.`
    : `'${remote}' has no pull or merge request ${number}.`;
  throw new GwError("not-found", message, "Check the number, or name another remote with `--remote <name>`.");
}

function formatName(format: string, number: number, details: RequestDetails | null): string {
  if (!details && /\{(branch|author|title)\}/.test(format)) return `pr-${number}`;
  const values = {
    number: String(number),
    branch: details?.branch,
    author: details?.author,
    title: details?.title.toLowerCase().slice(0, 40),
  };
  return format.replace(
    /\{(number|branch|author|title)\}/g,
    (_, key: keyof typeof values) => (values[key] ?? "").replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, ""),
  );
}

/** A fork's `main` is not ours. A local branch that already follows the request's branch is the request. */
function isFree(repo: Repository, remote: string, { branch, fork }: RequestDetails): boolean {
  if (branch === repo.defaultBranch || clashingBranch(repo, branch) || splitRemoteBranch(repo, branch)) return false;
  if (fork) return !branchTip(repo, branch) && !remoteTip(repo, branch);
  return !branchTip(repo, branch) ||
    (branchSetting(repo, branch, "remote") === remote &&
      branchSetting(repo, branch, "merge") === `refs/heads/${branch}`);
}

/** Whether a branch that gw did not make holds the request, as one from `git fetch origin pull/1/head:pr-1` does. */
async function isRelated(repo: Repository, ours: string, theirs: string): Promise<boolean> {
  const trunk = remoteTip(repo, repo.defaultBranch) ?? branchTip(repo, repo.defaultBranch);
  if (await isAncestor(repo.root, theirs, ours)) return true;
  return await isAncestor(repo.root, ours, theirs) && !(trunk && await isAncestor(repo.root, ours, trunk));
}
