import type { GitConfig } from "../git/read/config.ts";
import { unreachable } from "../git/read/network.ts";
import type { Connect } from "../git/read/run_across.ts";
import { setGitConfig } from "../git/write/config.ts";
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
  connect: Connect,
): Promise<void> {
  const { remote, branch, ref } = upstream;
  if (remote === ".") return;
  // A pattern, since asking by name for a branch that is not there fails the whole fetch.
  const refspecs = [...config.getAll(`remote.${remote}.fetch`), `+refs/heads/${branch}*:${ref}*`];
  const result = await connect(path, ["fetch", "--no-recurse-submodules", "--", remote, ...refspecs]);
  if (!result.ok) throw unreachable(remote, result, "", path);
}

/** Sets the upstream of `branch`, even before that exists, so that a plain `git push` publishes it. */
export function follow(path: string, branch: string, upstream: Upstream): Promise<void> {
  return setGitConfig(path, {
    [`branch.${branch}.remote`]: upstream.remote,
    [`branch.${branch}.merge`]: `refs/heads/${upstream.branch}`,
  });
}
