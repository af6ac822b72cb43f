import { FETCHED_REFS, treeOf } from "./refs.ts";
import { fields, git, gitFailure, tryGit } from "./run.ts";

export interface Commit {
  id: string;
  tree: string;
  /** When it was committed, in seconds since 1970. */
  time: number;
  parents: string[];
}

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
  const args = ["rev-list", "--stdin", "--no-commit-header", "--format=%H %T %ct %P"];
  return new Map(
    fields(await git(cwd, args, { input: rangeInput(tips, excluded) })).map((line) => {
      const [id = "", tree = "", time, ...parents] = fields(line, " ");
      return [id, { id, tree, time: Number(time), parents }];
    }),
  );
}

/** The commits of `graph` that `tip` reaches, `tip` first. */
export function reachable(graph: Map<string, Commit>, tip: string): Commit[] {
  const ids = new Set([tip]);
  for (const id of ids) graph.get(id)?.parents.forEach((parent) => ids.add(parent));
  return [...ids].flatMap((id) => graph.get(id) ?? []);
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

/** Tries a rebase of `head` as one merge with `onto`. With `after`, only the commits past that one count. */
export async function tryReplay(
  cwd: string,
  head: string,
  onto: string,
  after?: string | null,
): ReturnType<typeof tryMerge> {
  const side = after ? await writeInternalCommit(cwd, await treeOf(cwd, onto), [after], "gw: rehearsal") : onto;
  return await tryMerge(cwd, head, side);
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
