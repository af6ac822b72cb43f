// Changes on a remote.

import { failureCause, type GitFailureCause, type GitResult, whyRejected } from "../failure.ts";
import { networkGit } from "../read/network.ts";
import { pushArguments, type PushOutcome, pushOutcomeOf, type PushRequest } from "../read/try_push.ts";
import { git } from "../run.ts";

/** Why a remote did not take a push. */
export interface PushRefusal {
  reason: GitFailureCause;
  /** A few words of the remote's or of git's, to show to the user. */
  why: string;
}

/** Pushes refs, and gives what the remote made of them. */
export async function sendRefs(request: PushRequest): Promise<PushOutcome> {
  return pushOutcomeOf(await networkGit(request.path, pushArguments(request), { connection: request.connection }));
}

/**
 * Pushes one branch under its own name, and leaves submodules to the user's settings. With `lease` it does so by force,
 * if the remote still has the branch at that commit. Null on success.
 */
export async function sendBranch(
  path: string,
  remote: string,
  branch: string,
  lease?: string,
): Promise<PushRefusal | null> {
  const ref = `refs/heads/${branch}`;
  const force = lease ? [`--force-with-lease=${ref}:${lease}`] : [];
  return refusalOf(await networkGit(path, ["push", ...force, "--", remote, `${ref}:${ref}`]));
}

/** Deletes a branch on the remote if it is still at `commit` there, and then its copy here. Null on success. */
export async function sendBranchDeletion(
  cwd: string,
  remote: string,
  branch: string,
  commit: string,
): Promise<PushRefusal | null> {
  const ref = `refs/heads/${branch}`;
  const refusal = refusalOf(
    await networkGit(cwd, ["push", `--force-with-lease=${ref}:${commit}`, "--", remote, `:${ref}`]),
  );
  // Git drops the copy itself only where a refspec covers it.
  if (!refusal) await git(cwd, ["update-ref", "-d", `refs/remotes/${remote}/${branch}`]);
  return refusal;
}

export async function setRemoteTrackingBranch(
  cwd: string,
  remote: string,
  branch: string,
  commit: string,
): Promise<void> {
  await git(cwd, ["update-ref", `refs/remotes/${remote}/${branch}`, commit]);
}

function refusalOf(result: GitResult): PushRefusal | null {
  return result.ok ? null : { reason: failureCause(result), why: whyRejected(result) };
}
