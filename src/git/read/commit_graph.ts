import { type Commit, reachable, walk } from "./commits.ts";

/** The recent part of history, in memory. */
export interface CommitGraph {
  /** The targets' commits as they arrived: each after its parents, and a merged branch just before its merge. */
  line: Commit[];
  /** A commit's place in `line`, or -1. */
  placeOf(id: string): number;
  /** The commits that `tips` reach and the targets do not. */
  outside(tips: string[]): Commit[];
}

const [FIRST_PAGE, LARGEST_PAGE] = [500, 20_000];

/**
 * Reads history from `tips`, `targets` and `others`, back to where the last of `tips` left the targets. On a long
 * history the walk is the cost, so this one serves for every question.
 */
export async function readCommitGraph(
  cwd: string,
  tips: string[],
  targets: string[],
  others: string[],
): Promise<CommitGraph> {
  const commits = new Map<string, Commit>();
  let unread = [...tips, ...targets, ...others];
  for (let limit = FIRST_PAGE;;) {
    const page = await walk(cwd, unread, [], limit);
    const expected = commits.size + page.length;
    for (const commit of page) commits.set(commit.id, commit);
    unread = unread.filter((id) => !commits.has(id));
    for (const { parents } of page) for (const id of parents) if (!commits.has(id)) unread.push(id);
    const isAll = page.length < limit || !unread.length;
    if (isAll || tips.every((tip) => commits.has(tip))) {
      const graph = arrange(commits, targets);
      // As in git, dates decide: what is older than a commit is taken not to reach it.
      const isPast = (id: string): boolean => (commits.get(id)?.time ?? -Infinity) > (page.at(-1)?.time ?? 0);
      const ends = [...tips, ...graph.outside(tips).flatMap(({ parents }) => parents)];
      if (isAll || ends.every(isPast)) return graph;
    }
    // Wrong dates make a page repeat commits, which must not keep the next from getting further.
    limit = Math.min(limit * 6, LARGEST_PAGE) + expected - commits.size;
  }
}

function arrange(commits: Map<string, Commit>, targets: string[]): CommitGraph {
  const line: Commit[] = [];
  const places = new Map<Commit | undefined, number>();
  // A stack in place of recursion, since a history is deep. An id is yet to be visited, a commit to be placed.
  const stack: (string | Commit)[] = [...targets];
  for (let next; (next = stack.pop());) {
    if (typeof next !== "string") places.set(next, line.push(next) - 1);
    else {
      const commit = commits.get(next);
      if (commit && !places.has(commit)) stack.push(commit, ...commit.parents.toReversed());
    }
  }
  return {
    line,
    placeOf: (id) => places.get(commits.get(id)) ?? -1,
    outside: (tips) => reachable(commits, tips, (commit) => places.has(commit)),
  };
}
