import { fetchAndPrune } from "../../git/read/fetch.ts";
import { unreachable } from "../../git/read/network.ts";
import { notePublishedBranches } from "../../repository/branch_config.ts";
import { learnDefaultBranch } from "../../repository/fetch.ts";
import { remotesOf } from "../../repository/remote.ts";
import { refresh, remoteTip, type Repository } from "../../repository/repository.ts";
import type { GwError } from "../../sys/errors.ts";
import { withProgress } from "../../sys/reporter.ts";
import { transact } from "../../transaction/transaction.ts";
import { giveFullRefspec } from "../../transaction/unrecorded.ts";

/**
 * Does what `git fetch --all --prune` does, one remote at a time, so that a failure has that remote's own reason.
 * Also notices a renamed default branch.
 * @throws if a remote cannot be reached; the others are fetched all the same.
 */
export async function fetchAll(repo: Repository): Promise<void> {
  const remotes = remotesOf(repo.gitConfig).filter((remote) =>
    !["skipFetchAll", "skipDefaultUpdate"].some((key) => repo.gitConfig.isTrue(`remote.${remote}.${key}`))
  );
  if (!remotes.length) return;
  notePublishedBranches(repo);
  const errors: GwError[] = [];
  for (const remote of remotes) {
    const error = await fetchRemote(repo, remote);
    if (error) errors.push(error);
  }
  await refresh(repo);
  const last = errors.pop();
  for (const { message, hint } of errors) repo.reporter.warn(message, hint);
  if (last) throw last;
  if (!repo.settings.defaultBranch && (!remoteTip(repo, "HEAD") || !remoteTip(repo, repo.defaultBranch))) {
    await learnDefaultBranch(repo);
  }
}

async function fetchRemote(repo: Repository, remote: string): Promise<GwError | null> {
  if (!repo.gitConfig.getAll(`remote.${remote}.fetch`).length) {
    await transact(repo, "fetch", (transaction) => giveFullRefspec(transaction, remote));
  }
  const fetch = () => fetchAndPrune(repo.root, repo.gitConfig, remote);
  const failure = await withProgress(repo.reporter, `Fetching from ${remote}`, fetch);
  return failure && unreachable(remote, failure);
}
