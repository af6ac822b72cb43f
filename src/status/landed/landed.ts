// Finds out, offline, whether a branch's work has landed in its targets, such as the default branch. If the targets
// reach the branch's tip, it has. After a squash or a rebase they do not, so this folder searches the targets' history
// for the commit that brought the same changes. Looking at history, and not at the targets' present files, means that
// later edits to the same lines do not hide a landing.
//
// `diffs.ts` reads what each branch changed, `candidates.ts` picks the commits of the targets that are worth comparing,
// `rewritten.ts` compares them, and `cached.ts` keeps the answers. Each step asks git once for all branches together.

import { type CommitGraph, readCommitGraph } from "../../git/read/commit_graph.ts";
import { toFailure } from "../../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { readLikelyCandidates, readRemainingCandidates } from "./candidates.ts";
import { findRewritten } from "./rewritten.ts";
import { fingerprintsOfWork, readBranchWork } from "./diffs.ts";

/** Whether a commit's work is in a branch: as that very commit, rewritten by a rebase or a squash, or not. */
export type Landing = "contained" | "rewritten" | "absent";

/** Whether a tip has landed in the targets, and what only it holds if it has not. */
export interface TipStatus {
  landing: Landing;
  /** If it has not landed, how many of its commits neither the targets nor the copies have. */
  unpushed: number;
  /**
   * The commit ids and fingerprints that the answer depends on. It holds until a commit with one of them joins or
   * leaves the targets or the copies. Null if git lacked objects that the search needed, so that the answer must not be
   * kept.
   */
  dependsOn: string[] | null;
}

/** The commits that a tip is judged against. */
export interface Against {
  /** The tips of the branches in which work lands. */
  targets: string[];
  /** The tips of other refs that keep a commit safe, such as remote-tracking branches. */
  copies: string[];
}

/** Finds which of `tips` have landed in `targets`. */
export async function findLandings(cwd: string, tips: string[], targets: string[]): Promise<Map<string, Landing>> {
  const statuses = await judgeTips(cwd, tips, { targets, copies: [] });
  return new Map([...statuses].map(([tip, { landing }]) => [tip, landing]));
}

/** As `findLandings`, but also counts the unpushed commits and says what each answer depends on. */
export async function judgeTips(
  cwd: string,
  tips: string[],
  { targets, copies }: Against,
): Promise<Map<string, TipStatus>> {
  const statuses = new Map(tips.map((tip): [string, TipStatus] => [tip, landedWith("contained", tip)]));
  const others = [...statuses.keys()].filter((tip) => !targets.includes(tip));
  if (!others.length) return statuses;
  const graph = await readCommitGraph(cwd, others, targets, copies);
  const notContained = others.filter((tip) => graph.positionOf(tip) < 0);
  const pushed = new Set(graph.outside(copies).map(({ id }) => id));
  const searched = await searchEach(cwd, graph, notContained, targets);
  for (const tip of notContained) {
    const own = graph.outside([tip]);
    const { landing, dependsOn } = searched.get(tip) ?? { landing: "absent", dependsOn: [] };
    statuses.set(
      tip,
      landing !== "absent" ? { landing, unpushed: 0, dependsOn } : {
        landing,
        unpushed: own.filter(({ id }) => !pushed.has(id)).length,
        dependsOn: dependsOn && [tip, ...own.flatMap(({ parents }) => parents), ...dependsOn],
      },
    );
  }
  return statuses;
}

function landedWith(landing: Landing, commit: string): TipStatus {
  return { landing, unpushed: 0, dependsOn: [commit] };
}

type Findings = Map<string, Omit<TipStatus, "unpushed">>;

/**
 * Searches for all tips together, and if that fails, for each alone. A partial clone may lack the objects of one tip,
 * and the other tips must still be judged.
 */
async function searchEach(cwd: string, graph: CommitGraph, tips: string[], targets: string[]): Promise<Findings> {
  try {
    return await search(cwd, graph, tips, targets);
  } catch (error) {
    toFailure(error);
    if (tips.length === 1) return new Map(tips.map((tip) => [tip, { landing: "absent", dependsOn: null }]));
    const each = await mapParallel(tips, LOCAL_JOBS, (tip) => searchEach(cwd, graph, [tip], targets));
    return new Map(each.flatMap((findings) => [...findings]));
  }
}

async function search(cwd: string, graph: CommitGraph, tips: string[], targets: string[]): Promise<Findings> {
  const all = await readBranchWork(cwd, graph, tips);
  const works = all.filter(({ wholeDiff }) => wholeDiff.changes.size);
  const likely = await readLikelyCandidates(cwd, graph, works);
  const landed = await findRewritten(cwd, works, likely.find);
  const rest = works.filter((work) => !landed.has(work) && !likely.isCompleteFor(work));
  const landedLate = await findRewritten(cwd, rest, await readRemainingCandidates(cwd, graph, rest, targets));

  const findings: Findings = new Map();
  for (const work of all) {
    const commit = landed.get(work) ?? landedLate.get(work);
    const { id, parents: [firstParent, merged] } = work.tip;
    // If the target was merged back into the branch after a squash, the branch differs from it in nothing, and there is
    // no diff to search for. The commit before that merge is judged instead.
    const earlier = !work.wholeDiff.changes.size && firstParent && merged &&
      (await search(cwd, graph, [firstParent], targets)).get(firstParent);
    findings.set(
      id,
      earlier ||
        (commit ? landedWith("rewritten", commit.id) : { landing: "absent", dependsOn: fingerprintsOfWork(work) }),
    );
  }
  return findings;
}
