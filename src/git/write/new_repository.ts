// Making a repository where there was none.

import { basename, dirname, join } from "../../sys/path.ts";
import { ignoredOptions, keyComplaint } from "../failure.ts";
import { fullRefspec, storeRemoteHead } from "../read/fetch.ts";
import { networkGit, type RemoteFailure, remoteFailureOf } from "../read/network.ts";
import { git } from "../run.ts";

export interface BareClone {
  /** May be relative to the folder that git is run in. */
  url: string;
  gitDir: string;
  depth?: number;
  filter?: string;
  env?: Record<string, string>;
}

/**
 * Clones with the remote `origin` and the refspec of an ordinary clone. `ignored` has git's warnings on the options.
 */
export async function cloneBare(
  cwd: string,
  { url, gitDir, depth, filter, env }: BareClone,
): Promise<{ failure: RemoteFailure | null; ignored: string[] }> {
  const args = [
    ...["clone", "--bare", "--config", `remote.origin.fetch=${fullRefspec("origin")}`],
    ...depth ? [`--depth=${depth}`, "--no-single-branch"] : [],
    ...filter ? [`--filter=${filter}`] : [],
    ...["--", url, gitDir],
  ];
  const result = await networkGit(cwd, args, { env, config: { "clone.defaultRemoteName": "origin" } });
  const failure = remoteFailureOf(result);
  return {
    failure: failure && { ...failure, complaint: keyComplaint(result) ?? failure.complaint },
    ignored: ignoredOptions(result),
  };
}

/** A bare clone makes a local branch for each of the remote's. This deletes those, and makes `head` the default. */
export async function keepOnlyRemoteBranches(gitDir: string, localBranches: string[], head: string): Promise<void> {
  const input = localBranches.map((name) => `delete refs/heads/${name}\n`).join("");
  await git(gitDir, ["update-ref", "--stdin"], { input });
  await git(gitDir, ["symbolic-ref", "HEAD", `refs/heads/${head}`]);
  if (localBranches.length) await storeRemoteHead(gitDir, "origin", head);
}

export async function initBare(gitDir: string, branch: string): Promise<void> {
  await git(dirname(gitDir), ["init", "--quiet", "--bare", `--initial-branch=${branch}`, "--", basename(gitDir)]);
}

/** Makes `folder` the worktree of a new repository, whose git folder is `.git` unless `gitDir` names another. */
export async function initCheckout(folder: string, objectFormat: string, gitDir?: string): Promise<void> {
  const apart = gitDir === undefined ? [] : [`--separate-git-dir=${gitDir}`];
  await git(folder, ["init", "--quiet", `--object-format=${objectFormat}`, ...apart]);
}

/** Lets git, run in `folder`, find the git folder `name` in it. */
export function pointAtGitDir(folder: string, name: string): void {
  Deno.writeTextFileSync(join(folder, ".git"), `gitdir: ./${name}\n`);
}
