import { gitFailure } from "../failure.ts";
import { fields, git, tryGit } from "../run.ts";
import { FETCHED_REFS } from "./refs.ts";

export interface Commit {
  id: string;
  tree: string;
  /** When it was committed, in seconds since 1970. */
  time: number;
  parents: string[];
}

/** When git writes to a pipe, it flushes after each commit. Reading so many small pieces costs more than the walk. */
export const UNFLUSHED = { GIT_FLUSH: "0" };

/** Revisions for `--stdin`, which has no limit on their number. */
export function rangeInput(tips: Iterable<string>, excluded: Iterable<string>): string {
  return [...tips, ...[...excluded].map((id) => `^${id}`)].map((line) => `${line}\n`).join("");
}

/** The commits that `tips` reach and `excluded` do not, by id. */
export async function commitsOutside(
  cwd: string,
  tips: string[],
  excluded: Iterable<string>,
): Promise<Map<string, Commit>> {
  if (!tips.length) return new Map();
  return new Map((await walk(cwd, tips, excluded)).map((commit) => [commit.id, commit]));
}

/** The newest `limit` of the commits that `tips` reach and `excluded` do not, newest first. */
export async function walk(cwd: string, tips: string[], excluded: Iterable<string>, limit = -1): Promise<Commit[]> {
  const input = rangeInput(tips, excluded);
  const args = ["rev-list", "--stdin", `--max-count=${limit}`, "--no-commit-header", "--format=%H %T %ct %P"];
  return fields(await git(cwd, args, { input, env: UNFLUSHED, offline: true })).map((line) => {
    // Slices by width, since `split` takes several times as long.
    const width = line.indexOf(" ");
    const end = line.indexOf(" ", 2 * width + 2);
    const rest = line.slice(end + 1);
    return {
      id: line.slice(0, width),
      tree: line.slice(width + 1, 2 * width + 1),
      time: Number(line.slice(2 * width + 2, end)),
      parents: rest.length === width ? [rest] : fields(rest, " "),
    };
  });
}

/**
 * The commits of `graph` that `tips` reach, the tips first. The walk does not enter a commit for which `isStop` holds.
 */
export function reachable(
  graph: Map<string, Commit>,
  tips: string | string[],
  isStop?: (commit: Commit) => boolean,
): Commit[] {
  const ids = new Set([tips].flat());
  const found: Commit[] = [];
  for (const id of ids) {
    const commit = graph.get(id);
    if (!commit || isStop?.(commit)) continue;
    found.push(commit);
    commit.parents.forEach((parent) => ids.add(parent));
  }
  return found;
}

/** The commits in `range` with their subjects, newest first. */
export async function describeCommits(cwd: string, ...range: string[]): Promise<{ id: string; subject: string }[]> {
  const output = await git(cwd, [
    "rev-list",
    "--no-commit-header",
    "--encoding=UTF-8",
    "--format=%H %s",
    ...range,
    "--",
  ]);
  return fields(output).map((line) => ({
    id: line.split(" ", 1)[0] ?? "",
    subject: line.slice(line.indexOf(" ") + 1),
  }));
}

/** Merges two commits without touching any worktree. */
export async function tryMerge(
  cwd: string,
  ours: string,
  theirs: string,
  { unrelated = false } = {},
): Promise<{ tree: string; conflicts: string[] }> {
  const args = ["merge-tree", "--write-tree", "--name-only", "--no-messages", "-z"];
  const result = await tryGit(cwd, [...args, ...unrelated ? ["--allow-unrelated-histories"] : [], ours, theirs]);
  const [tree, ...conflicts] = fields(result.stdout, "\0");
  if (!tree || result.code > 1) throw gitFailure(args, result);
  return { tree, conflicts: result.ok || conflicts.length ? conflicts : ["(a renamed folder)"] };
}

/** Writes a commit for gw's own bookkeeping, which needs no identity or signature and takes any number of parents. */
export function writeInternalCommit(cwd: string, tree: string, parents: string[], message: string): Promise<string> {
  const author = `gw <gw@localhost> ${Math.floor(Date.now() / 1000)} +0000`;
  const header = [`tree ${tree}`, ...parents.map((id) => `parent ${id}`), `author ${author}`, `committer ${author}`];
  return git(cwd, ["hash-object", "-w", "-t", "commit", "--stdin"], { input: `${header.join("\n")}\n\n${message}\n` });
}

export function writeEmptyTree(cwd: string): Promise<string> {
  return git(cwd, ["hash-object", "-w", "-t", "tree", "--stdin"], { input: "" });
}

/** How many commits only a detached HEAD holds. */
export async function countStranded(path: string): Promise<number> {
  const held = ["--branches", "--remotes", "--tags", `--glob=${FETCHED_REFS}`];
  return Number(await git(path, ["rev-list", "--count", "HEAD", "--not", ...held, "--"]));
}

/** Whether `commit` is a first-parent ancestor of one of `tips`, as opposed to having come in through a merge. */
export async function isFirstParentAncestor(cwd: string, commit: string, tips: string[]): Promise<boolean> {
  const args = ["rev-list", "--ignore-missing", "--stdin", "--first-parent", "--parents"];
  return new RegExp(`^\\w+ ${commit}`, "m").test(await git(cwd, args, { input: rangeInput(tips, [commit]) }));
}

/** Whether the reflog of `ref` shows that it did not reach `commit` at `time`, in seconds. False if git cannot tell. */
export async function lackedCommitAt(cwd: string, ref: string, commit: string, time: number): Promise<boolean> {
  return (await tryGit(cwd, ["merge-base", "--is-ancestor", commit, `${ref}@{${time}}`])).code === 1;
}
