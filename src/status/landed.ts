import { type Changes, readBarePatches, readChanges } from "../git/changes.ts";
import { type Commit, commitsOutside, rangeInput, reachable, tryMerge } from "../git/commits.ts";
import { treeOf } from "../git/refs.ts";
import { askGit, fields, git } from "../git/run.ts";
import { toFailure } from "../sys/errors.ts";

/** Whether a commit's work is in a branch: as that very commit, rewritten by a rebase or a squash, or not. */
export type Landing = "contained" | "rewritten" | "absent";

/** A tip with commits that the targets do not have. */
interface Work {
  tip: Commit;
  own: Commit[];
  base: string;
  /** From `base` to `tip`. */
  net: Changes;
}

/** A commit of the targets that touches a file of interest. */
interface Arrival {
  id: string;
  time: number;
  changes: Changes;
}

/** Beyond this, limiting the walk to paths costs more than it saves. */
const MAX_PATHS = 500;

/**
 * Finds, offline, which of `tips` have landed in `targets`. It looks for the commit in which the work arrived, so
 * later changes to the same lines do not hide it. A tip that could not be judged is left out.
 */
export async function findLandings(cwd: string, tips: string[], targets: string[]): Promise<Map<string, Landing>> {
  const landings = new Map<string, Landing>(tips.map((tip) => [tip, "absent"]));
  if (!targets.length) return landings;
  const graph = await commitsOutside(cwd, tips.filter((tip) => !targets.includes(tip)), targets);
  for (const tip of tips) if (!graph.has(tip)) landings.set(tip, "contained");

  const works = await describeWork(cwd, graph, tips, targets);
  const arrivals = await findArrivals(cwd, works, targets);
  const touched = new Set(arrivals.flatMap(({ changes }) => [...changes.keys()]));
  const patches = new Map<string, string>();
  for (const work of works) {
    const { id, parents: [firstParent, merged] } = work.tip;
    try {
      const isRewritten = work.net.size
        ? [...work.net.keys()].every((path) => touched.has(path)) &&
          await wasRewritten(cwd, work, arrivals, targets, patches)
        // Merging the target back in after a squash leaves nothing to compare, so judge what was there before.
        : firstParent && merged && (await findLandings(cwd, [firstParent], targets)).get(firstParent) === "rewritten";
      if (isRewritten) landings.set(id, "rewritten");
    } catch (error) {
      toFailure(error);
      landings.delete(id);
    }
  }
  return landings;
}

async function describeWork(
  cwd: string,
  graph: Map<string, Commit>,
  tips: string[],
  targets: string[],
): Promise<Work[]> {
  const found: Omit<Work, "net">[] = [];
  for (const tip of tips.flatMap((id) => graph.get(id) ?? [])) {
    const own = reachable(graph, tip.id);
    const forks = [...new Set(own.flatMap(({ parents }) => parents.filter((parent) => !graph.has(parent))))];
    const base = forks.length > 1 ? await askGit(cwd, ["merge-base", tip.id, ...targets]) : forks[0];
    if (base) found.push({ tip, own, base });
  }
  const nets = await readChanges(cwd, found.map(({ tip, base }) => `${tip.id} ${base}`));
  return found.map((work, index) => ({ ...work, net: nets[index] ?? new Map() }));
}

/** One walk serves all branches, since on a long history the walk is the cost. Newest first. */
async function findArrivals(cwd: string, works: Work[], targets: string[]): Promise<Arrival[]> {
  const paths = [...new Set(works.flatMap(({ net }) => [...net.keys()]))];
  if (!paths.length) return [];
  const bases = [...new Set(works.map(({ base }) => base))];
  const floor = bases.length > 1 ? await askGit(cwd, ["merge-base", "--octopus", ...bases]) : bases[0];
  const limit = paths.length > MAX_PATHS || paths.some((path) => path.includes("\uFFFD")) ? [] : paths;
  const walk = ["rev-list", "--stdin", "--timestamp", "--no-merges", "--full-history", "--topo-order", "--", ...limit];
  const output = await git(cwd, walk, {
    input: rangeInput(targets, floor ? [floor] : []),
    env: { GIT_LITERAL_PATHSPECS: "1" },
  });
  const commits = fields(output).map((line) => line.split(" "));
  const changes = await readChanges(cwd, commits.map(([, id = ""]) => id));
  return commits.map(([time, id = ""], index) => ({ id, time: Number(time), changes: changes[index] ?? new Map() }));
}

async function wasRewritten(
  cwd: string,
  { tip, own, base, net }: Work,
  allArrivals: Arrival[],
  targets: string[],
  patches: Map<string, string>,
): Promise<boolean> {
  // The same change from before the fork, since reverted, is not this work.
  const sinceFork = new Set(fields(await git(cwd, ["rev-list", "--stdin"], { input: rangeInput(targets, [tip.id]) })));
  const arrivals = allArrivals.filter(({ id, changes }) =>
    sinceFork.has(id) && [...changes.keys()].some((path) => net.has(path))
  );
  if (!arrivals.length) return false;

  const steps = own.filter(({ parents }) => parents.length < 2).map(({ id }) => id);
  const stepChanges = await readChanges(cwd, steps);
  const whole = `${tip.id} ${base}`;
  const fileSet = (changes: Changes): string => [...changes.keys()].join("\0");
  const fileSets = new Set([net, ...stepChanges].map(fileSet));
  const alike = arrivals.filter(({ changes }) => fileSets.has(fileSet(changes)));
  const unread = alike.length ? [...steps, ...alike.map(({ id }) => id), whole].filter((id) => !patches.has(id)) : [];
  (await readBarePatches(cwd, unread)).forEach((patch, index) => patches.set(unread[index] ?? "", patch));

  const twinOf = (subject: string, taken: (Arrival | undefined)[] = []): Arrival | undefined =>
    alike.find((arrival) => patches.get(arrival.id) === patches.get(subject) && !taken.includes(arrival));
  const stepTwins = steps.reduce<(Arrival | undefined)[]>((twins, step) => [...twins, twinOf(step, twins)], []);
  const newestTwin = arrivals.find((arrival) => stepTwins.includes(arrival));
  // Commits added after the landing may cancel out, or take back the last of several that landed.
  const returnsToEarlierTree = own.slice(1).some(({ tree }) => tree === tip.tree);
  const coversTip = (arrival: Arrival): boolean =>
    !(returnsToEarlierTree && tip.time >= arrival.time) &&
    (!newestTwin || arrivals.indexOf(arrival) <= arrivals.indexOf(newestTwin));

  const squash = twinOf(whole);
  const rebase = steps.length === own.length && !stepTwins.includes(undefined) ? newestTwin : undefined;
  for (const arrival of new Set([squash, rebase])) {
    if (arrival && coversTip(arrival) && !await wouldStillChange(cwd, arrival.id, tip.id)) return true;
  }
  // Landed together with other work, or in parts: at some commit, every file that it touched was as it is in the tip.
  const ownFiles = new Set([net, ...stepChanges].flatMap((changes) => [...changes.keys()]));
  const sameFiles = arrivals.filter((arrival) =>
    coversTip(arrival) && [...arrival.changes].every(([path, { after }]) => (net.get(path)?.after ?? after) === after)
  );
  const differences = await readChanges(cwd, sameFiles.slice(0, 5).map(({ id }) => `${tip.id} ${id}`));
  return differences.some((changes) => ![...changes.keys()].some((path) => ownFiles.has(path)));
}

/** Equal patches may be the same lines at different places in a file; a merge then shows the difference. */
async function wouldStillChange(cwd: string, arrival: string, tip: string): Promise<boolean> {
  const { tree, conflicts } = await tryMerge(cwd, arrival, tip);
  return !conflicts.length && tree !== await treeOf(cwd, arrival);
}
