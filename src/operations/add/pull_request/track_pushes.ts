import { withLock } from "../../../git/storage/workspace_lock.ts";
import { pullRequestRef } from "../../../repository/pull_request_refs.ts";
import { remotesOf } from "../../../repository/remote.ts";
import { refreshConfig, type Repository } from "../../../repository/repository.ts";
import type { Transaction } from "../../../transaction/changes/change.ts";
import { changeConfig, ensureRefspec } from "../../../transaction/changes/config.ts";
import type { FetchedPullRequest } from "./fetch.ts";
import { pushTarget } from "./upstream.ts";

/** A fork that was set up within this time may belong to a `gw pr` that is still running. */
const GRACE_MILLISECONDS = 3_600_000;

/**
 * Makes git note each push to the pull request's branch, so that pushed commits are known to be safe. Git does so only
 * where a refspec maps the branch to a ref here. A fork that is no remote gets one in a section named after its URL.
 */
export async function trackPushes(transaction: Transaction, fetched: FetchedPullRequest): Promise<void> {
  const { repo } = transaction;
  const target = pushTarget(fetched);
  if (!target || !fetched.details) return;
  const { branch } = fetched.details;
  await withLock(repo.workspace, async () => {
    await refreshConfig(repo);
    await forgetUnusedForks(transaction);
    if (remotesOf(repo.gitConfig).includes(target)) return await ensureRefspec(transaction, target, branch);
    // A pattern, so that a deleted branch does not stop `git pull` for the fork's others.
    const source = `+refs/heads/${branch}*:`;
    const [section, refspec] = [`remote.${target}`, `${source}${fetched.copy}*`];
    const refspecs = repo.gitConfig.getAll(`${section}.fetch`);
    // A new time alone would make each repeat of `gw pr` an operation to undo.
    if (refspecs.includes(refspec) && isForkInUse(repo, target)) return;
    await changeConfig(transaction, repo.root, {
      [`${section}.gwUsed`]: new Date().toISOString(),
      [`${section}.skipFetchAll`]: "true",
      [`${section}.fetch`]: [...refspecs.filter((other) => !other.startsWith(source)), refspec],
    }, repo.gitConfig);
  });
}

/** `git remote` lists these URLs, so each stays only while a branch is there for one of its pull requests. */
async function forgetUnusedForks(transaction: Transaction): Promise<void> {
  const { repo } = transaction;
  const { gitConfig } = repo;
  const isOld = (url: string): boolean =>
    Date.now() - Date.parse(gitConfig.get(`remote.${url}.gwUsed`) ?? "") > GRACE_MILLISECONDS;
  const unused = gitConfig.subsections("remote", "gwUsed").filter((url) => isOld(url) && !isForkInUse(repo, url));
  const keys = gitConfig.local.map(([key]) => key)
    .filter((key) => unused.some((url) => key.slice(0, key.lastIndexOf(".")) === `remote.${url}`));
  if (!keys.length) return;
  await changeConfig(transaction, repo.root, Object.fromEntries(keys.map((key) => [key, null])), gitConfig);
  await refreshConfig(repo);
}

/** Whether a local branch holds a pull request that comes from the fork at `url`. */
function isForkInUse(repo: Repository, url: string): boolean {
  const { gitConfig } = repo;
  const copies = gitConfig.subsections("branch", "gwRequest").map((branch) => `${pullRequestRef(repo, branch)}*`);
  return gitConfig.getAll(`remote.${url}.fetch`).some((refspec) => copies.includes(refspec.split(":")[1] ?? ""));
}
