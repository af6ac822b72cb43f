import { unreachable } from "../../git/read/network.ts";
import { FETCHED_REFS, isAncestor, resolveCommit, shortRef } from "../../git/read/refs.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { fetchBranches, fetchRefspecs } from "../../repository/fetch.ts";
import { pullRequestRef } from "../../repository/pull_request_refs.ts";
import { remotesOf } from "../../repository/remote.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findBase } from "../../status/base.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd } from "../../sys/words.ts";
import { planPull, type PullPlan, type PullSubject } from "./pull_plan.ts";
import { trunkCommits } from "./rewriting.ts";
import { requireUpdatable, updateOne, type UpdateOptions, type UpdateResult } from "./update.ts";

/** As `updateWorktree`, but from the branch's own upstream, and as a rule by rebase. */
export async function pullWorktree(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  const { branch, head } = requireUpdatable(repo, worktree);
  const upstream = await fetchUpstream(repo, branch, options.fetch !== false);
  const { label, commit } = upstream;
  let plan: PullPlan = { strategy: options.strategy ?? "rebase" };
  if (!await isAncestor(repo.root, commit, head)) {
    const { trunk } = await findBase(repo, branch);
    const subject = {
      path: worktree.path,
      branch,
      head,
      upstream,
      trunk: trunkCommits(repo, trunk, trunk.name !== branch),
    };
    plan = await planPull(repo.reporter, subject, options.strategy, "`gw pull --merge` keeps them as they are.");
  }
  const { strategy, ...how } = plan;
  return await updateOne(repo, "pull", worktree, { commit, label, branch: null, head, ...how }, {
    ...options,
    strategy,
  });
}

async function fetchUpstream(
  repo: Repository,
  branch: string,
  fetch: boolean,
): Promise<PullSubject["upstream"]> {
  // A bare clone's branches have no upstream set, but plainly have one.
  const remote = branchSetting(repo, branch, "remote") ?? repo.remote;
  const merge = branchSetting(repo, branch, "merge") ?? `refs/heads/${branch}`;
  const name = shortRef(merge);
  const publish = cmd`git push -u ${repo.remote ?? "origin"} ${branch}`;
  const missing = (what: string) =>
    new GwError(
      "not-found",
      `'${branch}' has no upstream${what}.`,
      `${publish} publishes it; \`gw update\` brings in its trunk.`,
    );
  if (remote === null) throw missing("");

  const isTracked = remotesOf(repo.gitConfig).includes(remote) && merge.startsWith("refs/heads/");
  // `gw pr` keeps a request under its number, also when the upstream is a fork that is known only by its address.
  const request = !isTracked && pullRequestRef(repo, branch);
  const ref = remote === "."
    ? merge
    : isTracked
    ? `refs/remotes/${remote}/${name}`
    : request || `${FETCHED_REFS}/upstream-of/${branch}`;
  if (fetch && remote !== ".") {
    const failure = await (isTracked
      ? fetchBranches(repo, [name], { remote })
      : fetchRefspecs(repo, [`+${merge}:${ref}`], { remote }));
    if (failure?.reason === "no-such-remote-ref") {
      throw missing(` on ${remote}`);
    }
    if (failure) {
      throw unreachable(remote, failure);
    }
  }
  const commit = await resolveCommit(repo.root, ref);
  if (!commit) throw missing(` on ${remote}`);
  return { ref, label: remote === "." ? name : `${remote}/${name.replace(/^refs\//, "")}`, commit };
}
