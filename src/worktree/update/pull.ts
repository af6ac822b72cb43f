import { networkGit, unreachable } from "../../git/network.ts";
import { FETCHED_REFS, resolveCommit, shortRef } from "../../git/refs.ts";
import { askGit } from "../../git/run.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd } from "../../sys/words.ts";
import { remotesOf } from "../../workspace/remote.ts";
import type { Worktree } from "../../workspace/worktrees.ts";
import { branchSetting, notePublishedBranches } from "../branch_config.ts";
import { fetchBranches, fetchRefspecs, fullRefspec, learnDefaultBranch } from "../fetch.ts";
import { refresh, remoteTip, type Repository } from "../repository.ts";
import { setGitConfig } from "../../git/config.ts";
import { bringIn, requireUpdatable, type UpdateOptions, type UpdateResult } from "./update.ts";

/** As `updateWorktree`, but from the branch's own upstream, and by rebase unless told otherwise. */
export async function pullWorktree(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  const { branch, head } = await requireUpdatable(repo, worktree, options.force || options.dryRun);
  const { ref, label, commit } = await fetchUpstream(repo, branch, options.fetch !== false);
  // As in `git pull --rebase`: commits that a forced push has replaced are not this branch's own.
  const fork = await askGit(repo.root, ["merge-base", "--fork-point", ref, head]);
  const wasRewritten = fork && await askGit(repo.root, ["merge-base", "--is-ancestor", fork, commit]) === null;
  const source = { commit, label, branch: null };
  return await bringIn(
    repo,
    worktree,
    source,
    { ...options, strategy: options.strategy ?? "rebase" },
    "stay",
    wasRewritten ? fork : undefined,
  );
}

async function fetchUpstream(
  repo: Repository,
  branch: string,
  fetch: boolean,
): Promise<{ ref: string; label: string; commit: string }> {
  // A bare clone's branches have no upstream set, but plainly have one.
  const remote = branchSetting(repo, branch, "remote") ?? repo.remote;
  const merge = branchSetting(repo, branch, "merge") ?? `refs/heads/${branch}`;
  const name = shortRef(merge);
  const publish = cmd`git push -u ${repo.remote ?? "origin"} ${branch}`;
  const missing = (what: string) =>
    new GwError(
      "not-found",
      `'${branch}' has no upstream${what}.`,
      `${publish} publishes it; \`gw update\` brings in the default branch.`,
    );
  if (remote === null) throw missing("");

  const isTracked = remotesOf(repo.gitConfig).includes(remote) && merge.startsWith("refs/heads/");
  // A pull request, or a branch of a fork that is known only by its address.
  const ref = remote === "."
    ? merge
    : isTracked
    ? `refs/remotes/${remote}/${name}`
    : `${FETCHED_REFS}/upstream-of/${branch}`;
  if (fetch && remote !== ".") {
    const failure = await (isTracked
      ? fetchBranches(repo, [name], { remote })
      : fetchRefspecs(repo, [`+${merge}:${ref}`], { remote }));
    if (failure) {
      throw unreachable(remote, failure);
    }
  }
  const commit = await resolveCommit(repo.root, ref);
  if (!commit) throw missing(` on ${remote}`);
  return { ref, label: remote === "." ? name : `${remote}/${name.replace(/^refs\//, "")}`, commit };
}

/**
 * `git fetch --all --prune`, which in a bare clone first needs a refspec. Also notices a renamed default branch.
 * @throws if a remote cannot be reached; the others are fetched all the same.
 */
export async function fetchAll(repo: Repository): Promise<void> {
  const remotes = remotesOf(repo.gitConfig);
  for (const remote of remotes.filter((name) => !repo.gitConfig.get(`remote.${name}.fetch`))) {
    await setGitConfig(repo.root, { [`remote.${remote}.fetch`]: fullRefspec(remote) });
  }
  if (!remotes.length) return;
  notePublishedBranches(repo);
  const result = await networkGit(repo.root, ["fetch", "--all", "--prune"]);
  await refresh(repo);
  if (!result.ok) {
    throw unreachable(result.stderr.match(/could not fetch '?([^'\s]+)/i)?.[1] ?? repo.remote ?? "", result);
  }
  if (!repo.settings.defaultBranch && (!remoteTip(repo, "HEAD") || !remoteTip(repo, repo.defaultBranch))) {
    await learnDefaultBranch(repo);
  }
}
