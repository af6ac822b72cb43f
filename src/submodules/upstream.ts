import type { GitConfig } from "../git/read/config.ts";
import { fetchPlainly } from "../git/read/fetch.ts";
import { type Connection, unreachable } from "../git/read/network.ts";
import { mainRemote } from "./url.ts";

/** The branch on a remote that a local branch follows. */
export interface Upstream {
  remote: string;
  branch: string;
  /** The full name of its remote-tracking branch, which need not exist. */
  ref: string;
}

export function upstreamOn(remote: string, branch: string): Upstream {
  return { remote, branch, ref: remote === "." ? `refs/heads/${branch}` : `refs/remotes/${remote}/${branch}` };
}

/** The configured upstream of `branch`, else its namesake on the main remote. Null without a remote. */
export function upstreamOf(config: GitConfig, branch: string): Upstream | null {
  const [remote, merge] = [config.get(`branch.${branch}.remote`), config.get(`branch.${branch}.merge`)];
  if (remote && merge?.startsWith("refs/heads/") && (remote === "." || config.get(`remote.${remote}.url`))) {
    return upstreamOn(remote, merge.slice("refs/heads/".length));
  }
  const fallback = mainRemote(config);
  return fallback ? upstreamOn(fallback, branch) : null;
}

/** Fetches as `git fetch` would, and the upstream's branch even in a bare or single-branch clone. */
export async function fetchUpstream(
  path: string,
  config: GitConfig,
  upstream: Upstream,
  connection: Connection,
): Promise<void> {
  const { remote, branch, ref } = upstream;
  if (remote === ".") return;
  // A pattern, since asking by name for a branch that is not there fails the whole fetch.
  const refspecs = [...config.getAll(`remote.${remote}.fetch`), `+refs/heads/${branch}*:${ref}*`];
  const failure = await fetchPlainly(path, { remote, refspecs, connection });
  if (failure) throw unreachable(remote, failure, "", path);
}
