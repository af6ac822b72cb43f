import { type Commit, reachable, walk } from "./commits.ts";

/** The recent part of history, in memory. The targets are the commits that other branches are compared with. */
export interface CommitGraph {
  /**
   * The commits that the targets reach, in the order in which they joined the targets: each after its parents, and the
   * commits of a merged branch just before their merge.
   */
  targetCommits: Commit[];
  /** A commit's index in `targetCommits`, or -1 if the targets do not reach it. */
  positionOf(id: string): number;
  /** The commits that `tips` reach and the targets do not. */
  outside(tips: string[]): Commit[];
}

const [FIRST_PAGE, LARGEST_PAGE] = [500, 20_000];

/**
 * Reads history from `tips`, `targets` and `others`, back to the oldest commit at which one of `tips` forked from the
 * targets. On a long history the walk is most of the cost, so it is made once and the graph answers every question.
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
    // With wrong commit dates a page can repeat commits. The next page grows by as many, so that it still gets further.
    limit = Math.min(limit * 6, LARGEST_PAGE) + expected - commits.size;
  }
}

function arrange(commits: Map<string, Commit>, targets: string[]): CommitGraph {
  const targetCommits: Commit[] = [];
  const positions = new Map<Commit | undefined, number>();
  // A history is too deep for recursion. On this stack, an id is a commit that is yet to be visited, and an object is a
  // commit whose parents have all been placed.
  const stack: (string | Commit)[] = [...targets];
  for (let next; (next = stack.pop());) {
    if (typeof next !== "string") positions.set(next, targetCommits.push(next) - 1);
    else {
      const commit = commits.get(next);
      if (commit && !positions.has(commit)) stack.push(commit, ...commit.parents.toReversed());
    }
  }
  return {
    targetCommits,
    positionOf: (id) => positions.get(commits.get(id)) ?? -1,
    outside: (tips) => reachable(commits, tips, (commit) => positions.has(commit)),
  };
}
