import { type CommitGraph, readCommitGraph } from "../git/read/commit_graph.ts";
import { toFailure } from "../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { readFarArrivals, readNearArrivals } from "./arrivals.ts";
import { findRewritten } from "./rewritten.ts";
import { cluesToWork, describeWork } from "./work.ts";

/** Whether a commit's work is in a branch: as that very commit, rewritten by a rebase or a squash, or not. */
export type Landing = "contained" | "rewritten" | "absent";

/** How a commit stands to the targets. */
export interface Standing {
  landing: Landing;
  /** If it is absent, how many of its commits neither the targets nor the copies have. */
  unpushed: number;
  /** The commits and clues whose coming or going could change this. Null if objects were missing to judge it by. */
  dependsOn: string[] | null;
}

/** The commits that a tip is judged against. */
export interface Against {
  /** Where work lands. */
  targets: string[];
  /** What else keeps a commit safe. */
  copies: string[];
}

/**
 * Finds, offline, which of `tips` have landed in `targets`. It looks for the commit in which the work arrived, so
 * later changes to the same lines do not hide it.
 */
export async function findLandings(cwd: string, tips: string[], targets: string[]): Promise<Map<string, Landing>> {
  const standings = await findStandings(cwd, tips, { targets, copies: [] });
  return new Map([...standings].map(([tip, { landing }]) => [tip, landing]));
}

/** As `findLandings`, with all that is learnt on the way. */
export async function findStandings(
  cwd: string,
  tips: string[],
  { targets, copies }: Against,
): Promise<Map<string, Standing>> {
  const standings = new Map(tips.map((tip): [string, Standing] => [tip, landedWith("contained", tip)]));
  const others = [...standings.keys()].filter((tip) => !targets.includes(tip));
  if (!others.length) return standings;
  const graph = await readCommitGraph(cwd, others, targets, copies);
  const open = others.filter((tip) => graph.placeOf(tip) < 0);
  const pushed = new Set(graph.outside(copies).map(({ id }) => id));
  const searched = await searchEach(cwd, graph, open, targets);
  for (const tip of open) {
    const own = graph.outside([tip]);
    const { landing, dependsOn } = searched.get(tip) ?? { landing: "absent", dependsOn: [] };
    standings.set(
      tip,
      landing !== "absent" ? { landing, unpushed: 0, dependsOn } : {
        landing,
        unpushed: own.filter(({ id }) => !pushed.has(id)).length,
        dependsOn: dependsOn && [tip, ...own.flatMap(({ parents }) => parents), ...dependsOn],
      },
    );
  }
  return standings;
}

function landedWith(landing: Landing, commit: string): Standing {
  return { landing, unpushed: 0, dependsOn: [commit] };
}

type Findings = Map<string, Omit<Standing, "unpushed">>;

/** A partial clone may lack what one tip needs, which must not keep the others from being judged. */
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
  const all = await describeWork(cwd, graph, tips);
  const works = all.filter(({ net }) => net.changes.size);
  const near = await readNearArrivals(cwd, graph, works);
  const landed = await findRewritten(cwd, works, near.find);
  const rest = works.filter((work) => !landed.has(work) && !near.isAllFor(work));
  const landedLate = await findRewritten(cwd, rest, await readFarArrivals(cwd, graph, rest, targets));

  const findings: Findings = new Map();
  for (const work of all) {
    const arrival = landed.get(work) ?? landedLate.get(work);
    const { id, parents: [firstParent, merged] } = work.tip;
    // Merging the target back in after a squash leaves nothing to compare, so judge what was there before.
    const earlier = !work.net.changes.size && firstParent && merged &&
      (await search(cwd, graph, [firstParent], targets)).get(firstParent);
    findings.set(
      id,
      earlier || (arrival ? landedWith("rewritten", arrival.id) : { landing: "absent", dependsOn: cluesToWork(work) }),
    );
  }
  return findings;
}
