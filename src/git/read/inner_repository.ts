// Questions for a submodule or a nested clone. Each takes the repository's git folder, because its worktree may have
// moved or gone.

import { fields, git, tryGit } from "../run.ts";
import { rangeInput } from "./commits.ts";
import { GitConfig } from "./config.ts";
import { FETCHED_REFS, LIST_REFS, parseRefs, type Refs } from "./refs.ts";

export interface NamedCommit {
  /** The ref's full name, or `HEAD`. */
  name: string;
  commit: string;
}

/**
 * HEAD and every ref, or null if git cannot read the repository. An annotated tag is listed twice: with the id of the
 * tag object, and with the id of its commit.
 */
export async function listEveryRef(gitDir: string): Promise<NamedCommit[] | null> {
  const { code, stdout } = await tryGit(gitDir, inGitDir(gitDir, ["show-ref", "--head", "--dereference"]));
  return code > 1 ? null : fields(stdout).map(parseShownRef);
}

/** The ids that the repository's tags point to. There are none if git cannot read it. */
export async function listTaggedCommits(gitDir: string): Promise<string[]> {
  return (await askCopy(gitDir, ["show-ref", "--tags", "--dereference"])).map((line) => parseShownRef(line).commit);
}

/** The ids of the commits that `tips` reach and `excluded` do not. */
export async function listCommitIdsOutside(gitDir: string, tips: string[], excluded: string[]): Promise<string[]> {
  return fields(await git(gitDir, inGitDir(gitDir, ["rev-list", "--stdin"]), { input: rangeInput(tips, excluded) }));
}

/** Whether a branch or a remote-tracking branch reaches `commit`. False if the repository lacks that commit. */
export async function isOnSomeBranch(gitDir: string, commit: string): Promise<boolean> {
  const args = ["for-each-ref", "--count=1", "--contains", commit, "refs/heads", "refs/remotes"];
  return (await askCopy(gitDir, args)).length > 0;
}

function parseShownRef(line: string): NamedCommit {
  const [commit = "", name = ""] = line.replace(/\^\{\}$/, "").split(" ");
  return { commit, name };
}

/** Aims git at a git folder whose worktree may have moved or gone. */
export function inGitDir(gitDir: string, args: string[]): string[] {
  return [`--git-dir=${gitDir}`, `--work-tree=${gitDir}`, ...args];
}

/** The lines that git prints in a copy; none if it fails. A partial clone is kept from asking its remote. */
async function askCopy(gitDir: string, args: string[]): Promise<string[]> {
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
