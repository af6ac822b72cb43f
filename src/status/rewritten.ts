import { readBarePatches } from "../git/read/changes.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import type { Arrival, FindArrivals } from "./arrivals.ts";
import { contentClues, type Diff, filesClue, fillIn, subjectOf, type Work } from "./work.ts";

/** How many commits are tried as the one that completed a piece of work. */
const MAX_COMPLETIONS = 5;

/** For each of `works` that landed by a squash or a rebase, the commit with which it did. */
export async function findRewritten(cwd: string, works: Work[], find: FindArrivals): Promise<Map<Work, Arrival>> {
  const completions = await findCompletions(cwd, works, find);
  // Patches are dear, and a partial clone lacks some. Only a later twin of one of several commits undoes a completion.
  const alike = (work: Work, diff: Diff): Arrival[] => {
    const earliest = completions.get(work)?.place;
    if (earliest !== undefined && work.own.length === 1) return [];
    return find(work, [filesClue(diff)]).filter(({ place }) => place >= (earliest ?? 0));
  };
  const toCompare = works.flatMap((work) =>
    [work.net, ...work.steps].flatMap((diff) => {
      const unsure = alike(work, diff).filter((one) =>
        one !== completions.get(work) && differingFiles(diff, one).length
      );
      return unsure.length ? [diff, ...unsure] : [];
    })
  );
  const subjects = [...new Set(toCompare.map(subjectOf))];
  const patches = new Map((await readBarePatches(cwd, subjects)).map((patch, index) => [subjects[index], patch]));
  const isTwin = (diff: Diff, arrival: Arrival): boolean =>
    !differingFiles(diff, arrival).length ||
    (patches.has(subjectOf(diff)) && patches.get(subjectOf(diff)) === patches.get(subjectOf(arrival)));

  const landed = new Map<Work, Arrival>();
  await mapParallel(works, LOCAL_JOBS, async (work) => {
    const twinsOf = (diff: Diff): Arrival[] => alike(work, diff).filter((arrival) => isTwin(diff, arrival));
    const arrival = await chooseArrival(cwd, work, twinsOf, completions.get(work));
    if (arrival) landed.set(work, arrival);
  });
  return landed;
}

/** The newest commit at which every file that the work touched was as in its tip, whether it landed whole or in parts. */
async function findCompletions(cwd: string, works: Work[], find: FindArrivals): Promise<Map<Work, Arrival>> {
  const candidates = works.flatMap((work) =>
    find(work, contentClues(work.net)).filter((arrival) => agreesWith(work.net, arrival)).slice(0, MAX_COMPLETIONS)
      .map((arrival) => ({ work, arrival, rest: { id: work.tip.id, base: arrival.id, changes: new Map() } }))
  );
  await fillIn(cwd, candidates.map(({ rest }) => rest));
  const complete = candidates.filter(({ work: { net, steps }, rest }) =>
    ![net, ...steps].some(({ changes }) => [...changes.keys()].some((path) => rest.changes.has(path)))
  );
  return new Map(complete.reverse().map(({ work, arrival }) => [work, arrival]));
}

/** A twin is a commit with the same patch. */
async function chooseArrival(
  cwd: string,
  { tip, own, net, steps }: Work,
  twinsOf: (diff: Diff) => Arrival[],
  completion: Arrival | undefined,
): Promise<Arrival | undefined> {
  const pairs = new Map<Arrival, Diff>();
  for (const step of steps) {
    const twin = twinsOf(step).find((arrival) => !pairs.has(arrival));
    if (twin) pairs.set(twin, step);
  }
  const [newestTwin] = [...pairs.keys()].sort((a, b) => b.place - a.place);
  // Commits added after the landing may cancel out, or take back the last of several that landed.
  const returnsToEarlierTree = own.slice(1).some(({ tree }) => tree === tip.tree);
  const coversTip = ({ time, place }: Arrival): boolean =>
    !(returnsToEarlierTree && tip.time >= time) && place >= (newestTwin?.place ?? 0);

  if (completion && coversTip(completion)) return completion;
  for (const squash of twinsOf(net).filter(coversTip)) {
    // If it is one of several commits that landed one by one, the tip has since taken the others back.
    const isAlone = !pairs.has(squash) || pairs.size === 1;
    if (isAlone && await isInSamePlace(cwd, net, squash)) return squash;
  }
  if (pairs.size !== own.length || !newestTwin || !coversTip(newestTwin)) return undefined;
  for (const [twin, step] of pairs) if (!await isInSamePlace(cwd, step, twin)) return undefined;
  return newestTwin;
}

function agreesWith(net: Diff, { changes }: Diff): boolean {
  return [...changes].every(([path, { after }]) => (net.changes.get(path)?.after ?? after) === after);
}

/** Of two diffs of the same files, those that do not start and end the same in both. */
function differingFiles(one: Diff, other: Diff): string[] {
  return [...one.changes].flatMap(([path, { before, after }]) =>
    other.changes.get(path)?.before === before && other.changes.get(path)?.after === after ? [] : [path]
  );
}

/**
 * Equal patches may change the same lines at different places in a file. They are one change only if the two sides
 * differ afterwards by nothing that they did not differ by before, and ours lies on the way from its base to the twin.
 */
async function isInSamePlace(cwd: string, ours: Diff, twin: Diff): Promise<boolean> {
  const files = differingFiles(ours, twin);
  if (!files.length) return true;
  const subjects = [`${twin.base} ${ours.base}`, `${twin.id} ${ours.id}`, subjectOf(ours), `${twin.id} ${ours.base}`];
  const [before = "", after = "", own = "", whole = ""] = await readBarePatches(cwd, subjects, files);
  // A twin that only takes back an earlier change elsewhere in the file passes the other test.
  if (countEdits(whole) < countEdits(own) + countEdits(after)) return false;
  // Git may line the same edit up differently in the two, so each line only has to be there.
  const [earlier = [], later = []] = [before, after].map((patch) => patch.split("\n").sort());
  let at = 0;
  return later.every((line) => (at = earlier.indexOf(line, at) + 1) > 0);
}

function countEdits(patch: string): number {
  return patch.split("\n").filter((line) => /^[-+]/.test(line) && !/^(---|\+\+\+) ("?[ab]\/|\/dev\/null$)/.test(line))
    .length;
}
