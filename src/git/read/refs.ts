import { askGit, fields, git } from "../run.ts";

/** Where fetched pull requests, and a submodule's commits that are known to exist elsewhere, are kept. */
export const FETCHED_REFS = "refs/gw/fetched";

export interface Ref {
  commit: string;
  /** The full name of the ref that a symbolic ref points to. */
  target: string | null;
}

/** Refs by full name. */
export type Refs = ReadonlyMap<string, Ref>;

/** Reads every branch, remote-tracking branch and fetched request. */
export async function readRefs(cwd: string): Promise<Refs> {
  return parseRefs(await git(cwd, [...LIST_REFS, "refs/heads", "refs/remotes", FETCHED_REFS]));
}

export const LIST_REFS: readonly string[] = ["for-each-ref", "--format=%(refname) %(objectname) %(symref)"];

/** Takes the output of `LIST_REFS`. */
export function parseRefs(output: string): Refs {
  return new Map(
    fields(output).map((line) => {
      const [name = "", commit = "", target] = line.split(" ");
      return [name, { commit, target: target || null }];
    }),
  );
}

/** The names below `prefix`, without it. Symbolic refs are left out. */
export function namesUnder(refs: Refs, prefix: string): string[] {
  return [...refs].filter(([name, ref]) => name.startsWith(prefix) && !ref.target)
    .map(([name]) => name.slice(prefix.length));
}

/**
 * The branch, here or on the remote, that looks the same as `name` although its accents are encoded in the other of
 * Unicode's two ways. Gives `name` itself if that exists, or if there is no such branch.
 */
export function spellingAmong(refs: Refs, name: string, remote: string | null): string {
  for (const prefix of ["refs/heads/", `refs/remotes/${remote}/`]) {
    if (refs.has(prefix + name)) return name;
    const twin = namesUnder(refs, prefix).find((other) => other.normalize() === name.normalize());
    if (twin) return twin;
  }
  return name;
}

/** `main` for `refs/heads/main`, `origin/main` for `refs/remotes/origin/main`. */
export function shortRef(name: string): string {
  return name.replace(/^refs\/(heads|remotes|tags)\//, "");
}

export function shortId(commit: string): string {
  return commit.slice(0, 7);
}

/** How a branch stands to its upstream. */
export interface Tracking {
  /** The upstream's full name, which need not exist. */
  upstream: string | null;
  ahead: number;
  behind: number;
  upstreamMissing: boolean;
}

/** The standing of each of `branches` that exists, in one call. */
export async function readTracking(cwd: string, branches: string[]): Promise<Map<string, Tracking>> {
  if (!branches.length) return new Map();
  const format = "--format=%(refname) %(upstream) %(upstream:track)";
  const output = await git(cwd, ["for-each-ref", format, ...branches.map((branch) => `refs/heads/${branch}`)]);
  return new Map(
    fields(output).map((line) => {
      const [name = "", upstream, ...words] = line.split(" ");
      const track = words.join(" ");
      return [shortRef(name), {
        upstream: upstream || null,
        ahead: Number(track.match(/ahead (\d+)/)?.[1] ?? 0),
        behind: Number(track.match(/behind (\d+)/)?.[1] ?? 0),
        upstreamMissing: track === "[gone]",
      }];
    }),
  );
}

/** The commit that `revision` names, or null. */
export function resolveCommit(cwd: string, revision: string): Promise<string | null> {
  return askGit(cwd, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{commit}`]);
}

/** The newest commit that both reach, or null. */
export function mergeBase(cwd: string, one: string, other: string): Promise<string | null> {
  return askGit(cwd, ["merge-base", one, other]);
}

/** The commit of `ref`'s past that `head` stands on, going by its reflog; or null. */
export function forkPoint(cwd: string, ref: string, head: string): Promise<string | null> {
  return askGit(cwd, ["merge-base", "--fork-point", ref, head]);
}

/** That fork point, if a forced push has since taken it out of `ref`, which is now at `tip`. */
export async function abandonedForkPoint(
  cwd: string,
  ref: string,
  tip: string,
  head: string,
): Promise<string | undefined> {
  const fork = await forkPoint(cwd, ref, head);
  return fork && !await isAncestor(cwd, fork, tip) ? fork : undefined;
}

export function treeOf(cwd: string, commit: string): Promise<string> {
  return git(cwd, ["rev-parse", `${commit}^{tree}`]);
}

export async function isAncestor(cwd: string, ancestor: string, descendant: string): Promise<boolean> {
  return ancestor === descendant || await askGit(cwd, ["merge-base", "--is-ancestor", ancestor, descendant]) !== null;
}

/** The branch that HEAD names, even if that has no commit yet. */
export async function currentBranch(path: string): Promise<string | null> {
  return (await askGit(path, ["symbolic-ref", "--quiet", "HEAD"]))?.replace(/^refs\/heads\//, "") ?? null;
}
