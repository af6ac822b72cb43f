// Questions about where commits are: what a ref is at, and which refs hold a commit.

import { askGit, fields, git, literal, tryGit } from "../run.ts";
import { networkGit } from "./network.ts";
import { FETCHED_REFS, resolveCommit } from "./refs.ts";

/** What a ref is at, without looking through a tag. */
export function readRef(cwd: string, ref: string): Promise<string | null> {
  return askGit(cwd, ["rev-parse", "--verify", "--quiet", ref]);
}

/** The full names of the refs that match `pattern`; with `commit`, only of those that hold it. */
export async function listRefNames(cwd: string, pattern: string, commit?: string): Promise<string[]> {
  return fields(
    await git(cwd, ["for-each-ref", "--format=%(refname)", ...commit ? ["--contains", commit] : [], pattern]),
  );
}

/** The commits of the remote-tracking branches that are called `branch`. */
export async function listRemoteCopies(cwd: string, branch: string): Promise<string[]> {
  return fields(await git(cwd, ["for-each-ref", "--format=%(objectname)", `refs/remotes/*/${branch}`]));
}

/** A tag's own object, and the commit that it leads to. */
export async function readTag(cwd: string, ref: string): Promise<{ object: string; commit: string } | null> {
  const [object, commit] = (await git(cwd, ["for-each-ref", "--format=%(objectname) %(*objectname)", ref])).split(" ");
  return object ? { object, commit: commit || object } : null;
}

/** Whether `remote` has `ref` at `object`. Null if it cannot be reached. */
export async function remoteHasRef(cwd: string, remote: string, ref: string, object: string): Promise<boolean | null> {
  const { ok, stdout } = await networkGit(cwd, ["ls-remote", "--", remote, ref]);
  return ok ? stdout.includes(`${object}\t${ref}`) : null;
}

/** Whether `commit` would still be on some ref if `ref` were at `instead`, or with null were deleted. */
export async function isHeldWithout(
  cwd: string,
  commit: string,
  ref: string,
  instead: string | null,
): Promise<boolean> {
  const others = [...instead ? [instead] : [], `--exclude=${ref}`, "--glob=refs/*"];
  const only = await git(cwd, ["rev-list", "--ignore-missing", "--max-count=1", commit, "--not", ...others, "--"]);
  return !only && await resolveCommit(cwd, commit) !== null;
}

/** Whether a commit between `since` and HEAD has changed `file`. */
export async function wasCommittedSince(cwd: string, since: string, file: string): Promise<boolean> {
  const args = ["rev-list", "--ignore-missing", "--max-count=1", `${since}..HEAD`, "--", literal(file)];
  return await git(cwd, args) !== "";
}

/** The commits from `tip` back to `since` along first parents, newest first. */
export async function listFirstParents(
  cwd: string,
  tip: string,
  since: string | null,
): Promise<{ id: string; parents: string[]; subject: string }[]> {
  const walk = ["rev-list", "--ignore-missing", "--first-parent", "--no-commit-header", "--format=%H %P%x09%s"];
  return fields(await git(cwd, [...walk, tip, ...since ? [`^${since}`] : [], "--"])).map((line) => {
    const [id = "", ...parents] = fields(line.slice(0, line.indexOf("\t")), " ");
    return { id, parents, subject: line.slice(line.indexOf("\t") + 1) };
  });
}

/** The commits of `head` that a rebase onto `onto` replays when it leaves out `after`, oldest first. */
export async function listReplayed(
  cwd: string,
  head: string,
  onto: string,
  after: string,
): Promise<{ id: string; parents: string[] }[]> {
  const order = ["--reverse", "--topo-order", "--no-merges", "--cherry-pick", "--right-only", "--parents"];
  return fields(await git(cwd, ["rev-list", ...order, `${onto}...${head}`, `^${after}`, "--"])).map((line) => {
    const [id = "", ...parents] = line.split(" ");
    return { id, parents };
  });
}

/** The newest commits of `tip`. `time` is in ISO 8601. */
export async function listWithAuthors(
  cwd: string,
  tip: string,
  most: number,
): Promise<{ id: string; time: string; author: string; subject: string }[]> {
  const format = ["--no-commit-header", "--encoding=UTF-8", "--format=%H%x00%cI%x00%an%x00%s"];
  return fields(await git(cwd, ["rev-list", ...format, `--max-count=${most}`, "--ignore-missing", tip, "--"])).map(
    (line) => {
      const [id = "", time = "", author = "", subject = ""] = line.split("\0");
      return { id, time, author, subject };
    },
  );
}

/** How many commits `to` has that `from` lacks. */
export async function countBetween(cwd: string, from: string, to: string): Promise<number> {
  return Number(await git(cwd, ["rev-list", "--count", `${from}..${to}`, "--"]));
}

/** The newest commit that `head` shares with any of `others`, or null. */
export function mergeBaseWithAny(cwd: string, head: string, others: string[]): Promise<string | null> {
  return askGit(cwd, ["merge-base", head, ...others]);
}

/** Those of `commits` that none of the others contains. */
export async function independentCommits(cwd: string, commits: string[]): Promise<string[]> {
  return commits.length > 1 ? fields(await git(cwd, ["merge-base", "--independent", ...commits])) : commits;
}

/** Each entry in a branch's reflog that records a rename, with the name that the branch has now. */
export async function listRenames(cwd: string): Promise<{ branch: string; message: string }[]> {
  const walk = ["log", "--walk-reflogs", "--no-show-signature", "--basic-regexp", "--grep-reflog=^Branch: renamed "];
  const { stdout } = await tryGit(cwd, [...walk, "--format=%gD %gs", "--branches", "--"], { offline: true });
  return fields(stdout).flatMap((line) => {
    const [, branch, message] = line.match(/^(?:refs\/heads\/)?(\S+)@\{.*?\} (Branch: .*)/) ?? [];
    return branch && message ? [{ branch, message }] : [];
  });
}

export function commitSubject(cwd: string, commit: string): Promise<string> {
  return git(cwd, ["log", "-1", "--no-show-signature", "--format=%s", commit, "--"]);
}

export function commitMessage(cwd: string, commit: string): Promise<string> {
  return git(cwd, ["rev-list", "-1", "--no-commit-header", "--format=%B", commit]);
}

/** What a rebase or an amend of its files keeps of a commit, and so what its new version can be known by. */
export interface AuthoredCommit {
  id: string;
  /** The author's date, in seconds since 1970. */
  date: number;
  subject: string;
  body: string;
}

/** The commits that `tip` reaches and `excluded` do not, without merges, and children before their parents. */
export function authoredCommits(cwd: string, tip: string, excluded: string[]): Promise<AuthoredCommit[]> {
  return readAuthored(cwd, ["--topo-order", tip, "--not", ...excluded]);
}

/** Just these commits, without merges and those that git no longer has. */
export function describeAuthorship(cwd: string, commits: string[]): Promise<AuthoredCommit[]> {
  return readAuthored(cwd, ["--no-walk", ...commits]);
}

async function readAuthored(cwd: string, range: string[]): Promise<AuthoredCommit[]> {
  const format = ["--no-commit-header", "--format=%x00%H%n%at%n%s%n%b"];
  const output = await git(cwd, ["rev-list", "--ignore-missing", "--no-merges", ...format, ...range, "--"]);
  return output.split("\0").slice(1).map((text) => {
    const [id = "", date, subject = "", ...body] = text.split("\n");
    return { id, date: Number(date), subject, body: body.join("\n") };
  });
}

/** Whether two commits are versions of one, as a rebase or an amend of the files makes them. */
export function isVersionOf(one: AuthoredCommit, other: AuthoredCommit): boolean {
  return one.date === other.date && one.subject === other.subject;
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

/** By path, the blobs that these commits have put there. A commit that git lacks is passed over. */
export async function listBlobsCommittedBy(cwd: string, commits: string[]): Promise<Map<string, string[]>> {
  const found = new Map<string, string[]>();
  if (!commits.length) return found;
  const args = ["log", "--no-walk", "--ignore-missing", "--root", "-m", "--raw", "--no-abbrev", "--no-renames", "-z"];
  const output = await git(cwd, [...args, "--format=", "--stdin"], { input: commits.join("\n"), offline: true });
  for (const [, blob = "", path = ""] of output.matchAll(/:\d+ \d+ \w+ (\w+) \w+\0([^\0]+)\0/g)) {
    found.set(path, [...found.get(path) ?? [], blob]);
  }
  return found;
}

/**
 * The local branches that contain `commit`, or with `anyRef` the tags and remotes' branches too. None if git lacks it.
 */
export async function listRefsWith(cwd: string, commit: string, { anyRef = false } = {}): Promise<string[]> {
  const among = ["refs/heads", ...anyRef ? ["refs/remotes", "refs/tags"] : []];
  return fields((await tryGit(cwd, ["for-each-ref", "--format=%(refname)", "--contains", commit, ...among])).stdout);
}
