import { readText } from "../sys/files.ts";
import { type Commit, rangeInput, reachable, walk } from "./commits.ts";
import { fields } from "./run.ts";

/** The recent part of history, in memory. */
export interface CommitGraph {
  commits: Map<string, Commit>;
  /** The targets' commits as they arrived: each after its parents, and a merged branch just before its merge. */
  line: Commit[];
  /** Each commit's place in `line`. */
  places: Map<string, number>;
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
  const unread = new Set([...tips, ...targets, ...others]);
  for (let limit = FIRST_PAGE;;) {
    const page = await walk(cwd, rangeInput(unread, []), limit);
    const expected = commits.size + page.length;
    for (const commit of page) {
      commits.set(commit.id, commit);
      unread.delete(commit.id);
      for (const parent of commit.parents) if (!commits.has(parent)) unread.add(parent);
    }
    const isAll = page.length < limit || !unread.size;
    if (isAll || !tips.some((tip) => unread.has(tip))) {
      const graph = arrange(commits, targets);
      // As in git, dates decide: what is older than a commit is taken not to reach it.
      const isPast = (id: string): boolean => (commits.get(id)?.time ?? -Infinity) > (page.at(-1)?.time ?? 0);
      const ends = [...tips, ...reachable(commits, tips, graph.places).flatMap(({ parents }) => parents)];
      if (isAll || ends.every(isPast)) return graph;
    }
    // Wrong dates make a page repeat commits, which must not keep the next from getting further.
    limit = Math.min(limit * 6, LARGEST_PAGE) + expected - commits.size;
  }
}

/** The commits at which a shallow clone's history is cut off. */
export function readShallowCommits(commonDir: string): string[] {
  return fields(readText(`${commonDir}/shallow`) ?? "");
}

function arrange(commits: Map<string, Commit>, targets: string[]): CommitGraph {
  const line: Commit[] = [];
  const places = new Map<string, number>();
  const stack = targets.flatMap((id) => commits.get(id) ?? []);
  for (let top; (top = stack.at(-1));) {
    const parent = commits.get(top.parents.find((id) => !places.has(id) && commits.has(id)) ?? "");
    if (parent) stack.push(parent);
    else if (stack.pop() && !places.has(top.id)) places.set(top.id, line.push(top) - 1);
  }
  return { commits, line, places };
}
