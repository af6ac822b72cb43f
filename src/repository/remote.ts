import type { GitConfig } from "../git/read/config.ts";
import { headBranch } from "../git/storage/head.ts";
import type { Refs } from "../git/read/refs.ts";
import { hasMainWorktree, type Workspace } from "../git/storage/workspace.ts";
import { GwError } from "../sys/errors.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { cmd } from "../sys/words.ts";

export function remotesOf(config: GitConfig): string[] {
  return config.subsections("remote", "url");
}

/**
 * The remote to work with: `named`, else `checkout.defaultRemote`, else `origin`, else the only one, else the
 * one that the usual default branch follows.
 * @throws if `named` does not exist.
 */
export function chooseRemote(config: GitConfig, named: string | null): string | null {
  const remotes = remotesOf(config);
  if (named !== null && !remotes.includes(named)) {
    const hint = `${didYouMean(named, remotes)}${cmd`git remote add ${named}`.slice(0, -1)} <url>\` adds it.`;
    throw new GwError("not-found", `This repository has no remote called '${named}'.`, hint);
  }
  const followed = usualDefaults(config).map((branch) => config.get(`branch.${branch}.remote`));
  return [named, config.get("checkout.defaultRemote"), "origin", remotes.length === 1 ? remotes[0] : null, ...followed]
    .find((name) => name && remotes.includes(name)) ?? null;
}

function usualDefaults(config: GitConfig): string[] {
  return [config.get("init.defaultBranch") || "main", "main", "master", "trunk"];
}

/** The remote's default branch as it is recorded here. A bare clone records it as its own HEAD. */
export function recordedDefaultBranch(workspace: Workspace, refs: Refs, remote: string | null): string | null {
  if (remote === null) return null;
  const recorded = refs.get(`refs/remotes/${remote}/HEAD`)?.target?.slice(`refs/remotes/${remote}/`.length);
  const own = hasMainWorktree(workspace) ? null : headBranch(workspace.gitDir);
  return recorded ?? (own && refs.has(`refs/heads/${own}`) ? own : null);
}

/** The default branch, as far as it can be told without the network. */
export function detectDefaultBranch(
  workspace: Workspace,
  config: GitConfig,
  refs: Refs,
  remote: string | null,
): string | null {
  const isKnown = (name: string | null): boolean =>
    refs.has(`refs/heads/${name}`) || refs.has(`refs/remotes/${remote}/${name}`);
  const head = headBranch(workspace.gitDir);
  return recordedDefaultBranch(workspace, refs, remote) ??
    usualDefaults(config).find(isKnown) ??
    (head === "gw_root" ? null : head);
}

/**
 * The remote that a plain `git push` of `branch` goes to: the branch's `pushRemote`, else `remote.pushDefault`, else
 * the remote that it follows, else `fallback`.
 */
export function pushRemote(config: GitConfig, branch: string | null, fallback: string | null): string | null {
  const own = (name: string): string | null => branch === null ? null : config.get(`branch.${branch}.${name}`);
  // "." is this repository, which publishes nothing.
  return [own("pushRemote"), config.get("remote.pushDefault"), own("remote")].find((name) => name && name !== ".") ??
    fallback;
}
