// The ways in which gw fetches. They count as reads: they add objects and update the copies of a remote's refs, and
// never move a local branch. Each gives null on success.

import { gitFailure } from "../failure.ts";
import { git } from "../run.ts";
import { isTrue } from "../storage/config_file.ts";
import type { GitConfig } from "./config.ts";
import { type Connection, networkGit, type RemoteFailure, remoteFailureOf } from "./network.ts";

/** `gw pull` tells a forced push by the reflog, which git keeps neither in a bare repository nor for gw's own refs. */
const KEEP_REFLOGS = { "core.logAllRefUpdates": "always" };

/** The refspec that `git clone` gives an ordinary clone. */
export function fullRefspec(remote: string): string {
  return `+refs/heads/*:refs/remotes/${remote}/*`;
}

/**
 * Fetches `refspecs` and nothing else, in one connection.
 * @throws if the fault is on this machine, since going on with a stale copy is right only for a remote out of reach.
 */
export async function fetchOnly(
  cwd: string,
  config: GitConfig,
  { remote, refspecs, prune, env }: {
    remote: string;
    refspecs: string[];
    prune: boolean;
    env?: Record<string, string>;
  },
): Promise<RemoteFailure | null> {
  const only = ["--no-tags", "--no-recurse-submodules", "--no-write-fetch-head", "--no-auto-gc"];
  // Git looks for an upstream where the user's own refspecs put it, so those are updated too. A mirror's refspecs are
  // left out, since they would move local branches.
  const elsewhere = config.getAll(`remote.${remote}.fetch`)
    .filter((refspec) => refspec.includes(":refs/remotes/") && !refspec.includes(`:refs/remotes/${remote}/`));
  const refmaps = (elsewhere.length ? elsewhere : [""]).map((refspec) => `--refmap=${refspec}`);
  const args = ["fetch", ...only, ...refmaps, prune ? "--prune" : "--no-prune", "--", remote, ...refspecs];
  const result = await networkGit(cwd, args, { env, config: KEEP_REFLOGS });
  const failure = remoteFailureOf(result);
  if (failure && ["cannot-write-ref", "lost-race", "disk-full"].includes(failure.reason)) {
    throw gitFailure(args, result);
  }
  return failure;
}

/** Does what `git fetch --prune <remote>` does, but spares local branches and tags. */
export async function fetchAndPrune(cwd: string, config: GitConfig, remote: string): Promise<RemoteFailure | null> {
  const args = ["fetch", "--prune", ...whatToPrune(config, remote)];
  return remoteFailureOf(await networkGit(cwd, args, { config: KEEP_REFLOGS }));
}

function whatToPrune(config: GitConfig, remote: string): string[] {
  const refspecs = config.getAll(`remote.${remote}.fetch`);
  // A mirror's refspec maps onto local branches, which git would then reset, and prune if they were never pushed.
  const isMirror = refspecs.some((refspec) => /:refs\/(heads\/|\*)/.test(refspec));
  if (isMirror) return ["--refmap=", "--", remote, fullRefspec(remote)];
  // It is gw that asks for pruning, so local tags go only if the user's own `git fetch` would delete them too.
  if (isTrue(config.get(`remote.${remote}.prune`) ?? config.get("fetch.prune"))) return ["--", remote];
  const withoutTags = refspecs.filter((refspec) => !refspec.includes(":refs/tags/"));
  if (withoutTags.length === refspecs.length) return ["--no-prune-tags", "--", remote];
  return ["--tags", "--refmap=", "--", remote, ...withoutTags.length ? withoutTags : [fullRefspec(remote)]];
}

/**
 * Does what a plain `git fetch` does, without submodules. With no `remote` git chooses one, and with no `refspecs` it
 * takes the configured ones.
 */
export async function fetchPlainly(
  path: string,
  { remote, refspecs = [], connection }: { remote?: string; refspecs?: string[]; connection?: Connection } = {},
): Promise<RemoteFailure | null> {
  const args = ["fetch", "--no-recurse-submodules", ...remote === undefined ? [] : ["--", remote, ...refspecs]];
  return remoteFailureOf(await networkGit(path, args, { connection }));
}

/** Fetches the objects of `revision` from a remote or from another repository on this disk, and changes no ref. */
export async function fetchObjects(cwd: string, source: string, revision: string): Promise<RemoteFailure | null> {
  const objectsOnly = ["--no-tags", "--no-prune", "--no-write-fetch-head", "--no-recurse-submodules", "--refmap="];
  return remoteFailureOf(await networkGit(cwd, ["fetch", ...objectsOnly, "--", source, revision]));
}

/** Stores which branch `remote` has named as its default, beside the remote-tracking branches. */
export async function storeRemoteHead(cwd: string, remote: string, branch: string): Promise<void> {
  await git(cwd, ["symbolic-ref", `refs/remotes/${remote}/HEAD`, `refs/remotes/${remote}/${branch}`]);
}
