// Pushes. Nothing can take one back, so none is recorded, and a transaction that only pushes leaves no record.

import type { PushOutcome, PushRequest } from "../git/read/try_push.ts";
import {
  type PushRefusal,
  sendBranch,
  sendBranchDeletion,
  sendRefs,
  setRemoteTrackingBranch,
} from "../git/write/push.ts";
import type { Upstream } from "../submodules/upstream.ts";
import { GwError } from "../sys/errors.ts";
import { withProgress } from "../sys/reporter.ts";
import { cmd } from "../sys/words.ts";
import type { Transaction } from "./changes/change.ts";

/** Pushes refs under their own names, never by force. */
export function pushRefs(_transaction: Transaction, request: PushRequest): Promise<PushOutcome> {
  return sendRefs(request);
}

/** Pushes the branch of the worktree at `path`, with `lease` as in `sendBranch`. Null on success. */
export function pushBranch(
  { repo }: Transaction,
  path: string,
  remote: string,
  branch: string,
  lease?: string,
): Promise<PushRefusal | null> {
  return withProgress(repo.reporter, `Pushing to ${remote}`, () => sendBranch(path, remote, branch, lease));
}

/**
 * Deletes `branch` on the remote, where it was last seen at `commit`.
 * @throws if it has moved there since, or the remote refuses or cannot be reached.
 */
export async function pushBranchDeletion(
  { repo }: Transaction,
  remote: string,
  branch: string,
  commit: string,
): Promise<void> {
  const refusal = await sendBranchDeletion(repo.root, remote, branch, commit);
  if (!refusal) return;
  const moved = refusal.reason === "stale-lease";
  const why = moved ? "it has changed there since it was last fetched" : refusal.why;
  const hint = `${moved ? "Fetch it and look first. " : ""}${cmd`git push ${remote} --delete ${branch}`} deletes it.`;
  throw new GwError(moved ? "diverged" : "unreachable", `The branch '${branch}' stays on ${remote}: ${why}.`, hint);
}

/** Notes that `commit` was pushed to `upstream`, which git does not do in a bare or single-branch clone. */
export function notePush(
  _transaction: Transaction,
  path: string,
  upstream: Pick<Upstream, "remote" | "branch">,
  commit: string,
): Promise<void> {
  return setRemoteTrackingBranch(path, upstream.remote, upstream.branch, commit);
}
