// Questions to another copy of a submodule on this disk, which is known only by its git folder.

import { fields, git, tryGit } from "../run.ts";
import { GitConfig } from "./config.ts";
import { FETCHED_REFS, LIST_REFS, parseRefs, type Refs } from "./refs.ts";

/** Aims git at a git folder whose worktree may have moved or gone. */
export function inGitDir(gitDir: string, args: string[]): string[] {
  return [`--git-dir=${gitDir}`, `--work-tree=${gitDir}`, ...args];
}

/** The lines that git prints in a copy; none if it fails. A partial clone is kept from asking its remote. */
export async function askCopy(gitDir: string, args: string[]): Promise<string[]> {
  const { ok, stdout } = await tryGit("/", inGitDir(gitDir, args), { offline: true });
  return ok ? fields(stdout) : [];
}

/** The first of the copies that has `commit`. */
export async function firstCopyWith(gitDirs: string[], commit: string): Promise<string | undefined> {
  for (const gitDir of gitDirs) {
    if ((await askCopy(gitDir, ["cat-file", "-t", `${commit}^{commit}`])).length) return gitDir;
  }
}

export async function readCopyConfig(gitDir: string): Promise<GitConfig> {
  return new GitConfig(await git("/", inGitDir(gitDir, ["config", "--list", "--show-scope", "-z"])));
}

/** A copy's tags and what it has fetched: all its refs but the local branches and the stash. */
export async function readSharedRefs(gitDir: string): Promise<Refs> {
  return parseRefs(await git("/", inGitDir(gitDir, [...LIST_REFS, "refs/remotes", "refs/tags", FETCHED_REFS])));
}
