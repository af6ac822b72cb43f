// Questions for a submodule or a nested clone. Each takes the repository's git folder, because its worktree may have
// moved or gone.

import { fields, git, tryGit } from "../run.ts";
import { rangeInput } from "./commits.ts";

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
  const { code, stdout } = await tryGit(gitDir, aimedAt(gitDir, ["show-ref", "--head", "--dereference"]));
  return code > 1 ? null : fields(stdout).map(parseShownRef);
}

/** The ids that the repository's tags point to. There are none if git cannot read it. */
export async function listTaggedCommits(gitDir: string): Promise<string[]> {
  return (await linesOrNone(gitDir, ["show-ref", "--tags", "--dereference"])).map((line) => parseShownRef(line).commit);
}

/** The ids of the commits that `tips` reach and `excluded` do not. */
export async function listCommitIdsOutside(gitDir: string, tips: string[], excluded: string[]): Promise<string[]> {
  return fields(await git(gitDir, aimedAt(gitDir, ["rev-list", "--stdin"]), { input: rangeInput(tips, excluded) }));
}

/** Whether a branch or a remote-tracking branch reaches `commit`. False if the repository lacks that commit. */
export async function isOnSomeBranch(gitDir: string, commit: string): Promise<boolean> {
  const args = ["for-each-ref", "--count=1", "--contains", commit, "refs/heads", "refs/remotes"];
  return (await linesOrNone(gitDir, args)).length > 0;
}

function aimedAt(gitDir: string, args: string[]): string[] {
  return [`--git-dir=${gitDir}`, `--work-tree=${gitDir}`, ...args];
}

async function linesOrNone(gitDir: string, args: string[]): Promise<string[]> {
  const { ok, stdout } = await tryGit("/", aimedAt(gitDir, args), { offline: true });
  return ok ? fields(stdout) : [];
}

function parseShownRef(line: string): NamedCommit {
  const [commit = "", name = ""] = line.replace(/\^\{\}$/, "").split(" ");
  return { commit, name };
}
