// What a remote says to a push. A dry run only asks, so it is here; git/write/push.ts makes the real one.

import { type GitResult, gitSays } from "../failure.ts";
import { fields } from "../run.ts";
import { type Connection, needsCredentials, networkGit, type RemoteFailure, remoteFailureOf } from "./network.ts";
import { keyWasRefused } from "./ssh.ts";

/** Refs to push under their own names, never by force. */
export interface PushRequest {
  path: string;
  remote: string;
  refs: string[];
  /** Makes git refuse if a submodule's recorded commit is on no remote. */
  checkSubmodules: boolean;
  connection: Connection;
}

export type PushOutcome =
  | { kind: "pushed" | "up-to-date" }
  /** The remote has commits that `ref` lacks, or has another tag of that name. */
  | { kind: "behind" | "other-tag"; ref: string }
  | { kind: "unreachable"; failure: RemoteFailure }
  /** `why` is the remote's reason for one ref, and `complaint` all that git said. */
  | { kind: "refused"; why: string | null; complaint: string };

/** What pushing would come to. Changes nothing and runs no hook. */
export async function tryPush(request: PushRequest): Promise<PushOutcome> {
  const args = pushArguments(request, "--dry-run", "--no-verify");
  return pushOutcomeOf(await networkGit(request.path, args, { connection: request.connection }));
}

export function pushArguments({ remote, refs, checkSubmodules }: PushRequest, ...flags: string[]): string[] {
  const submodules = `--recurse-submodules=${checkSubmodules ? "check" : "no"}`;
  return ["push", "--porcelain", submodules, ...flags, "--", remote, ...refs.map((ref) => `${ref}:${ref}`)];
}

/** Reads the result of a call with `pushArguments`. */
export function pushOutcomeOf(result: GitResult): PushOutcome {
  // One line for each ref: a flag, the refspec and a summary, with tabs between them.
  const lines = fields(result.stdout).filter((line) => line[1] === "\t");
  const failure = remoteFailureOf(result);
  if (!failure) return { kind: lines.some((line) => line[0] !== "=") ? "pushed" : "up-to-date" };
  const [, ref = "", why = null] = lines.find((line) => line[0] === "!")?.match(/:(.*)\t.*?\((.*)\)$/) ?? [];
  if (why === "fetch first" || why === "non-fast-forward") return { kind: "behind", ref };
  if (why === "already exists") return { kind: "other-tag", ref };
  const { reason } = failure;
  if (!why && (reason === "unreachable" || needsCredentials(reason) || keyWasRefused(reason))) {
    return { kind: "unreachable", failure };
  }
  return { kind: "refused", why, complaint: gitSays(result) };
}
