// Questions about single commits' messages, and about what one line of history has that another lacks.

import { fields, git, literal, tryGit } from "../run.ts";
import { FETCHED_REFS } from "./refs.ts";

export function commitSubject(cwd: string, commit: string): Promise<string> {
  return git(cwd, ["log", "-1", "--no-show-signature", "--format=%s", commit, "--"]);
}

export function commitMessage(cwd: string, commit: string): Promise<string> {
  return git(cwd, ["rev-list", "-1", "--no-commit-header", "--format=%B", commit]);
}

/** What a rebase or an amend of its files keeps of a commit, and so what its new version can be known by. */
export interface AuthoredCommit {
  /** The author's date, in seconds since 1970. */
  date: number;
  subject: string;
}

/** The commits that `tip` reaches and `excluded` do not, without merges. */
export async function authoredCommits(cwd: string, tip: string, excluded: string[]): Promise<AuthoredCommit[]> {
  const args = ["rev-list", "--no-merges", "--no-commit-header", "--format=%at%x00%s", tip, "--not", ...excluded, "--"];
  return fields(await git(cwd, args)).map((line) => {
    const [date, subject = ""] = line.split("\0");
    return { date: Number(date), subject };
  });
}

/**
 * Whether `tip` has all the commits of `earlier`, or rebased copies of them. "unknown" if one of the two is not here.
 */
export async function holdsWorkOf(cwd: string, tip: string, earlier: string): Promise<"yes" | "no" | "unknown"> {
  const onlyInEarlier = ["--right-only", "--cherry-pick", "--no-merges", `${tip}...${earlier}`];
  const { ok, stdout } = await tryGit(cwd, ["rev-list", "-1", ...onlyInEarlier, "--"]);
  return !ok ? "unknown" : stdout ? "no" : "yes";
}

/**
 * Whether `commit` is here, and is in neither a remote's branch, nor a commit that gw fetched, nor the `pushed` refs.
 */
export async function isOnlyHere(cwd: string, commit: string, pushed: string[]): Promise<boolean> {
  const elsewhere = ["--remotes", `--glob=${FETCHED_REFS}/commits`, ...pushed];
  return (await tryGit(cwd, ["rev-list", "-1", commit, "--not", ...elsewhere, "--"])).stdout !== "";
}

/** Whether a commit of `ref` that no remote has changes `path`. */
export async function hasUnpushedChangeTo(top: string, ref: string, path: string): Promise<boolean> {
  return await git(top, ["rev-list", "-1", ref, "--not", "--remotes", "--", literal(path)]) !== "";
}
