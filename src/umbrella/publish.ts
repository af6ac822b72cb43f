import { readPointers } from "../git/read/gitlinks.ts";
import { hasUnpushedChangeTo, isOnlyHere } from "../git/read/history.ts";
import { type Connection, unreachable } from "../git/read/network.ts";
import { shortRef } from "../git/read/refs.ts";
import { type PushOutcome, type PushRequest, tryPush } from "../git/read/try_push.ts";
import { GwError } from "../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { cmd, listSome, shellQuote } from "../sys/words.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { pushRefs } from "../transaction/push.ts";
import { type Repo, subRepo, type Superproject } from "./umbrella.ts";

export function pushRequest(repo: Repo, remote: string, refs: string[], connection: Connection): PushRequest {
  // The umbrella's submodules are judged by `requirePublished`. Git itself checks those nested in a sub-repository.
  return { path: repo.path, remote, refs, checkSubmodules: repo.presence !== "umbrella", connection };
}

/**
 * Pushes, or in a dry run asks what a push would do. Gives whether the remote lacked any of the refs.
 * @throws as `remoteLacked` does.
 */
export async function publishRefs(transaction: Transaction, request: PushRequest, dryRun: boolean): Promise<boolean> {
  return remoteLacked(request, await (dryRun ? tryPush(request) : pushRefs(transaction, request)));
}

/** @throws `diverged` if the remote has commits that a branch lacks, and another error for any other refusal. */
export function remoteLacked({ path, remote }: PushRequest, outcome: PushOutcome): boolean {
  switch (outcome.kind) {
    case "pushed":
      return true;
    case "up-to-date":
      return false;
    case "behind": {
      const hint = "Run `gw repos update`, then push again.";
      throw new GwError("diverged", `'${remote}' has commits on '${shortRef(outcome.ref)}' that are not here.`, hint);
    }
    case "other-tag": {
      const { ref } = outcome;
      const hint = `Compare the two with ${cmd`git -C ${path} ls-remote ${remote} ${ref}`}, or choose another name.`;
      throw new GwError("already-exists", `'${remote}' has a different tag '${shortRef(ref)}'.`, hint);
    }
    case "unreachable":
      throw unreachable(remote, outcome.failure, "", path);
    case "refused": {
      const { why, complaint } = outcome;
      const message = `The push to '${remote}' was refused${why ? ` (${why})` : ""}: ${complaint}`;
      throw new GwError("git-failed", message, "Fix what git reports, then push again.");
    }
  }
}

/** @throws if any sub-repository has failed, since the umbrella may point at what it did not push. */
export function requireNoFailure(failed: { name: string }[]): void {
  if (!failed.length) return;
  const message = `It was not pushed, because ${quoted(failed.map(({ name }) => name))} failed.`;
  throw new GwError("wrong-state", message, "The umbrella follows once its parts are pushed.");
}

/**
 * `pushed` gives, by path, the refs that this run has pushed in a sub-repository.
 * @throws if the umbrella's `ref` would newly publish a pointer to a commit that no remote is known to have.
 */
export async function requirePublished(
  superproject: Superproject,
  ref: string,
  pushed: Map<string, string[]>,
): Promise<void> {
  const pointers = await readPointers(superproject.path, ref, superproject.submodules.map(({ path }) => path));
  const verdicts = await mapParallel([...pointers], LOCAL_JOBS, async ([name, commit]) => {
    const { path, presence } = subRepo(superproject, name, "");
    if (presence !== "checked-out") return [];
    // A commit that is not even here was recorded by someone else.
    if (!await isOnlyHere(path, commit, pushed.get(path) ?? [])) return [];
    return await hasUnpushedChangeTo(superproject.path, ref, name) ? [name] : [];
  });
  const names = verdicts.flat();
  if (!names.length) return;
  throw new GwError(
    "unsaved-work",
    `It was not pushed, because it points at commits of ${quoted(names)} that no remote has.`,
    `Push those first: \`gw repos push ${names.map(shellQuote).join(" ")}\`.`,
  );
}

export function quoted(names: string[]): string {
  return listSome(names.map((name) => `'${name}'`));
}
