import { type Commit, walk } from "../git/read/commits.ts";
import { toFailure } from "../sys/errors.ts";
import { allFinished } from "../sys/parallel.ts";
import { digest, type VerdictCache } from "./cache.ts";
import { type Against, findStandings, type Standing } from "./landed.ts";
import { cluesInCommit, diffOf, fillIn } from "./work.ts";

export type KnownStanding = Omit<Standing, "dependsOn">;

/** When more commits than this have come or gone, judging afresh is as quick. */
const MAX_NEWS = 2000;

/**
 * How each of `tips` stands, from the cache's section `name` where it can. When the targets or the copies have moved,
 * only the commits that came or went are read, and only the tips that those concern are judged again.
 */
export async function cachedStandings(
  cwd: string,
  cache: VerdictCache,
  name: string,
  tips: string[],
  against: Against,
): Promise<Map<string, KnownStanding>> {
  if (tips.every((tip) => against.targets.includes(tip))) return await findStandings(cwd, tips, against);
  const basis = `${against.targets.join(" ")}\n${against.copies.join(" ")}`;
  const { entries, basis: oldBasis } = cache.get(name);
  if (basis !== oldBasis) {
    const [targets = [], copies = []] = oldBasis.split("\n").map((line) => line.split(" ").filter(Boolean));
    const news = entries.size ? await readNews(cwd, { targets, copies }, against) : null;
    for (const [tip, text] of entries) if (!news || text.split(" ").some((word) => news.has(word))) entries.delete(tip);
  }

  const standings = new Map<string, KnownStanding>();
  for (const tip of tips) {
    const [, landing, unpushed] = entries.get(tip)?.match(/^(\w+):(\d+)/) ?? [];
    if (landing === "contained" || landing === "rewritten" || landing === "absent") {
      standings.set(tip, { landing, unpushed: Number(unpushed) });
    }
  }
  const found = await findStandings(cwd, tips.filter((tip) => !standings.has(tip)), against);
  for (const [tip, { landing, unpushed, dependsOn }] of found) {
    standings.set(tip, { landing, unpushed });
    if (dependsOn) entries.set(tip, [`${landing}:${unpushed}`, ...new Set(dependsOn.map(digest))].join(" "));
  }
  if (found.size || basis !== oldBasis) cache.set(name, { basis, entries });
  return standings;
}

/** The digests of the commits that came or went, and of the clues in the targets' new ones. Null if that is unknown. */
async function readNews(cwd: string, before: Against, now: Against): Promise<Set<string> | null> {
  const onlyIn = async (these: string[], those: string[]): Promise<Commit[]> => {
    const others = new Set(those);
    const tips = these.filter((id) => !others.has(id));
    return tips.length ? await walk(cwd, tips, those, MAX_NEWS) : [];
  };
  const all = ({ targets, copies }: Against): string[] => [...targets, ...copies];
  try {
    const moves = await allFinished([
      onlyIn(now.targets, before.targets),
      onlyIn(before.targets, now.targets),
      onlyIn(now.copies, all(before)),
      onlyIn(before.copies, all(now)),
    ]);
    if (moves.some(({ length }) => length === MAX_NEWS)) return null;
    const arrivals = moves[0].flatMap(diffOf);
    await fillIn(cwd, arrivals);
    return new Set([...moves.flat().map(({ id }) => id), ...arrivals.flatMap(cluesInCommit)].map(digest));
  } catch (error) {
    // The old commits may have been collected.
    toFailure(error);
    return null;
  }
}
