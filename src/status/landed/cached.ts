// Keeps the answers of the search between runs. An entry is `<landing>:<unpushed>`, followed by the digests of the
// commits and fingerprints that the answer depends on. When the targets or the copies move, only the commits that
// joined or left them are read, and only the entries that name one of those are dropped.

import { type Commit, walk } from "../../git/read/commits.ts";
import { toFailure } from "../../sys/errors.ts";
import { allFinished } from "../../sys/parallel.ts";
import { digest, type VerdictCache } from "../cache.ts";
import { type Against, judgeTips, type TipStatus } from "./landed.ts";
import { diffOf, fingerprintsOfDiff, loadChanges } from "./diffs.ts";

export type CachedTipStatus = Omit<TipStatus, "dependsOn">;

/** If more commits than this have joined or left, judging every tip afresh is as quick as reading them. */
const MOST_MOVED_COMMITS = 2000;

/** As `judgeTips`, but takes what it can from the cache's section `name`, and adds the new answers to that section. */
export async function judgeTipsWithCache(
  cwd: string,
  cache: VerdictCache,
  name: string,
  tips: string[],
  against: Against,
): Promise<Map<string, CachedTipStatus>> {
  if (tips.every((tip) => against.targets.includes(tip))) return await judgeTips(cwd, tips, against);
  const basis = `${against.targets.join(" ")}\n${against.copies.join(" ")}`;
  const { entries, basis: oldBasis } = cache.get(name);
  if (basis !== oldBasis) {
    const [targets = [], copies = []] = oldBasis.split("\n").map((line) => line.split(" ").filter(Boolean));
    const moved = entries.size ? await readWhatMoved(cwd, { targets, copies }, against) : null;
    for (const [tip, text] of entries) {
      if (!moved || text.split(" ").some((word) => moved.has(word))) entries.delete(tip);
    }
  }

  const statuses = new Map<string, CachedTipStatus>();
  for (const tip of tips) {
    const [, landing, unpushed] = entries.get(tip)?.match(/^(\w+):(\d+)/) ?? [];
    if (landing === "contained" || landing === "rewritten" || landing === "absent") {
      statuses.set(tip, { landing, unpushed: Number(unpushed) });
    }
  }
  const found = await judgeTips(cwd, tips.filter((tip) => !statuses.has(tip)), against);
  for (const [tip, { landing, unpushed, dependsOn }] of found) {
    statuses.set(tip, { landing, unpushed });
    if (dependsOn) entries.set(tip, [`${landing}:${unpushed}`, ...new Set(dependsOn.map(digest))].join(" "));
  }
  if (found.size || basis !== oldBasis) cache.set(name, { basis, entries });
  return statuses;
}

/**
 * The digests of the commits that joined or left the targets or the copies, and of the fingerprints of those that
 * joined the targets. Null if there are too many, or they cannot be read.
 */
async function readWhatMoved(cwd: string, before: Against, now: Against): Promise<Set<string> | null> {
  const onlyIn = async (these: string[], those: string[]): Promise<Commit[]> => {
    const others = new Set(those);
    const tips = these.filter((id) => !others.has(id));
    return tips.length ? await walk(cwd, tips, those, MOST_MOVED_COMMITS) : [];
  };
  const all = ({ targets, copies }: Against): string[] => [...targets, ...copies];
  try {
    const moves = await allFinished([
      onlyIn(now.targets, before.targets),
      onlyIn(before.targets, now.targets),
      onlyIn(now.copies, all(before)),
      onlyIn(before.copies, all(now)),
    ]);
    if (moves.some(({ length }) => length === MOST_MOVED_COMMITS)) return null;
    const joined = moves[0].flatMap(diffOf);
    await loadChanges(cwd, joined);
    return new Set([...moves.flat().map(({ id }) => id), ...joined.flatMap(fingerprintsOfDiff)].map(digest));
  } catch (error) {
    // The old commits may have been collected.
    toFailure(error);
    return null;
  }
}
