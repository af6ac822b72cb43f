// Small steps that stay out of the record. Each loses nothing, and belongs to a command that cannot be undone or to a
// checkout that an undo removes whole.

import { readGitConfig } from "../git/read/config.ts";
import { fullRefspec } from "../git/read/fetch.ts";
import { resolveCommit } from "../git/read/refs.ts";
import { withLock } from "../git/storage/workspace_lock.ts";
import { runPostCommitHook, switchToNewBranch } from "../git/write/checkout.ts";
import { setGitConfig } from "../git/write/config.ts";
import { type Upstream, upstreamOf } from "../submodules/upstream.ts";
import type { Transaction } from "./changes/change.ts";

/** Gives `remote` the refspec of an ordinary clone. A bare clone starts without one, and then fetches no branch. */
export function giveFullRefspec({ repo }: Transaction, remote: string): Promise<void> {
  return withLock(repo.workspace, () => setGitConfig(repo.root, { [`remote.${remote}.fetch`]: fullRefspec(remote) }));
}

/** Sets the upstream of `branch`, even before that exists, so that a plain `git push` publishes it. */
export function followUpstream(
  _transaction: Transaction,
  path: string,
  branch: string,
  upstream: Upstream,
): Promise<void> {
  return setGitConfig(path, {
    [`branch.${branch}.remote`]: upstream.remote,
    [`branch.${branch}.merge`]: `refs/heads/${upstream.branch}`,
  });
}

/** Tells git's `post-commit` hook of a commit that gw has made without `git commit`. */
export function announceCommit(_transaction: Transaction, path: string): Promise<void> {
  return runPostCommitHook(path);
}

/** Puts a submodule that has just been filled on `branch`, unless that exists. An undo removes the whole submodule. */
export async function startSubmoduleBranch(transaction: Transaction, path: string, branch: string): Promise<void> {
  if (await resolveCommit(path, `refs/heads/${branch}`)) return;
  await switchToNewBranch(path, branch);
  const upstream = upstreamOf(await readGitConfig(path), branch);
  if (upstream) await followUpstream(transaction, path, branch, upstream);
}

/** Has git reach the repository's remotes with this command from now on. */
export function storeSshCommand({ repo }: Transaction, command: string): Promise<void> {
  return withLock(repo.workspace, () => setGitConfig(repo.root, { "core.sshCommand": command }));
}
