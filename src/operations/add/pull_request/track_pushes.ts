import { git } from "../../../git/run.ts";
import { setGitConfig } from "../../../git/write/config.ts";
import { withLock } from "../../../git/storage/workspace_lock.ts";
import { pullRequestRef } from "../../../repository/pull_request_refs.ts";
import { remotesOf } from "../../../repository/remote.ts";
import { refreshConfig, type Repository } from "../../../repository/repository.ts";
import type { Transaction } from "../../../transaction/changes/change.ts";
import { ensureRefspec } from "../../../transaction/changes/config.ts";
import type { FetchedPullRequest } from "./fetch.ts";
import { pushTarget } from "./upstream.ts";

/** A fork that was set up within this time may belong to a `gw pr` that is still running. */
const GRACE_MILLISECONDS = 3_600_000;

/**
 * Makes git note each push to the pull request's branch, so that pushed commits are known to be safe.
 * Git does so only where a refspec maps the branch to a ref here, and it takes one for a bare URL as for a remote.
 */
export async function trackPushes(transaction: Transaction, fetched: FetchedPullRequest): Promise<void> {
  const { repo } = transaction;
  const target = pushTarget(fetched);
  if (!target || !fetched.details) return;
  const { branch } = fetched.details;
  await withLock(repo.workspace, async () => {
    await refreshConfig(repo);
    await forgetUnusedForks(repo);
    if (remotesOf(repo.gitConfig).includes(target)) return await ensureRefspec(transaction, target, branch);
    // A pattern, so that a deleted branch does not stop `git pull` for the fork's others.
    const source = `+refs/heads/${branch}*:`;
    const section = `remote.${target}`;
    await setGitConfig(repo.root, {
      [`${section}.gwUsed`]: new Date().toISOString(),
      [`${section}.skipFetchAll`]: "true",
    });
    const earlier = `^${source.replace(/[+*.$(){}|]/g, "\\$&")}`;
    await git(repo.root, ["config", "--replace-all", `${section}.fetch`, `${source}${fetched.copy}*`, earlier]);
  });
}

/** `git remote` lists these URLs, so each stays only while a branch is there for one of its pull requests. */
async function forgetUnusedForks(repo: Repository): Promise<void> {
  const { gitConfig } = repo;
  const inUse = gitConfig.subsections("branch", "gwRequest").map((branch) => `${pullRequestRef(repo, branch)}*`);
  for (const url of gitConfig.subsections("remote", "gwUsed")) {
    const isOld = Date.now() - Date.parse(gitConfig.get(`remote.${url}.gwUsed`) ?? "") > GRACE_MILLISECONDS;
    const isUsed = gitConfig.getAll(`remote.${url}.fetch`).some((refspec) =>
      inUse.includes(refspec.split(":")[1] ?? "")
    );
    if (isOld && !isUsed) await git(repo.root, ["config", "--remove-section", `remote.${url}`]);
  }
}
