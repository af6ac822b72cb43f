import { commitsOutside } from "../../git/read/commits.ts";
import { unreachable } from "../../git/read/network.ts";
import { abandonedForkPoint, FETCHED_REFS, isAncestor, resolveCommit, shortId, shortRef } from "../../git/read/refs.ts";
import { readReflog } from "../../git/storage/reflog.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { fetchBranches, fetchRefspecs } from "../../repository/fetch.ts";
import { pullRequestRef } from "../../repository/pull_request_refs.ts";
import { remotesOf } from "../../repository/remote.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd } from "../../sys/words.ts";
import { inspectReplay, type Replay, requireOwnCommits, warnOfLeftOut } from "./rewriting.ts";
import { requireUpdatable, type Strategy, updateOne, type UpdateOptions, type UpdateResult } from "./update.ts";

/** As `updateWorktree`, but from the branch's own upstream, and as a rule by rebase. */
export async function pullWorktree(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  const { branch, head } = requireUpdatable(repo, worktree);
  const { ref, label, commit } = await fetchUpstream(repo, branch, options.fetch !== false);
  await requireNotRewritten(repo, branch, head, commit, label);
  // As in `git pull --rebase`: commits that a forced push has replaced are not this branch's own.
  const after = await abandonedForkPoint(repo.root, ref, commit, head);
  const replay = { branch, head, onto: commit, after };
  const hasNews = !await isAncestor(repo.root, commit, head);
  const strategy = hasNews ? await chooseStrategy(repo, replay, options.strategy) : options.strategy ?? "rebase";
  if (hasNews && strategy === "rebase") await warnOfLeftOut(repo.reporter, worktree.path, replay, label);
  return await updateOne(repo, "pull", worktree, { commit, label, branch: null, after, head }, {
    ...options,
    strategy,
  });
}

/** Rebasing a branch that has merged others, as `gw update` does, would flatten the merges and copy their commits. */
async function chooseStrategy(repo: Repository, replay: Replay, asked: Strategy | undefined): Promise<Strategy> {
  if (asked === "merge") return asked;
  if (asked === undefined && replay.after === undefined) {
    const { hasMerges, borrowed } = await inspectReplay(repo, replay);
    return hasMerges || borrowed ? "merge" : "rebase";
  }
  await requireOwnCommits(repo, replay, "`gw pull --merge` keeps them as they are.");
  return "rebase";
}

/**
 * @throws if the upstream has commits that the branch itself had, until a rebase, an amend or a reset replaced them.
 */
async function requireNotRewritten(
  repo: Repository,
  branch: string,
  head: string,
  upstream: string,
  label: string,
): Promise<void> {
  const log = await readReflog(repo.workspace.gitDir, `refs/heads/${branch}`);
  const incoming = await commitsOutside(repo.root, [upstream], [head]);
  // The last time that the branch was at one of the commits which would come in.
  const had = log.findLastIndex(({ commit }) => incoming.has(commit));
  // A reset that drops commits which the branch had only pulled is no rewrite: pulling them again is harmless.
  const wasRewritten = log.slice(had + 1).some(({ message }) => /^(rebase|commit \(amend\))/.test(message)) ||
    log.some(({ commit, message }) => incoming.has(commit) && /^(commit|cherry-pick|revert)/.test(message));
  if (had < 0 || !wasRewritten || await isAncestor(repo.root, head, upstream)) return;
  const replaced = log[had]?.commit ?? "";
  const [news, first] = replaced === upstream ? ["has nothing new", ""] : [
    "has new commits on top of the old ones",
    `Take those over with ${cmd`git cherry-pick ${`${shortId(replaced)}..${shortId(upstream)}`}`}. `,
  ];
  throw new GwError(
    "diverged",
    `'${branch}' was rebased or amended after its last push, and ${label} ${news}. Pulling would undo that.`,
    `${first}Publish it with \`git push --force-with-lease\`.`,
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
