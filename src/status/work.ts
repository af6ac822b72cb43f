import { type Changes, readChanges } from "../git/read/changes.ts";
import type { CommitGraph } from "../git/read/commit_graph.ts";
import type { Commit } from "../git/read/commits.ts";

/** What differs between two commits. */
export interface Diff {
  id: string;
  base: string;
  changes: Changes;
}

/** A tip with commits that the targets do not have. */
export interface Work {
  tip: Commit;
  own: Commit[];
  /** All of it, from the newest commit that it shares with the targets. */
  net: Diff;
  /** Its own commits, except merges. */
  steps: Diff[];
  /** The place of `net.base` among the targets' commits. It can only have landed after that. */
  fork: number;
}

/** Leaves out a tip that the targets contain, or that shares no history with them. */
export async function describeWork(cwd: string, graph: CommitGraph, tips: string[]): Promise<Work[]> {
  const works = tips.flatMap((id): Work[] => {
    const own = graph.outside([id]);
    const fork = own.flatMap(({ parents }) => parents).reduce((at, id) => Math.max(at, graph.placeOf(id)), -1);
    const [tip, base] = [own[0], graph.line[fork]?.id];
    return tip && base ? [{ tip, own, fork, net: { id, base, changes: new Map() }, steps: own.flatMap(diffOf) }] : [];
  });
  await fillIn(cwd, works.flatMap(({ net, steps }) => [net, ...steps]));
  return works;
}

/** What a commit did, for `fillIn` to read; nothing for a merge or a root. */
export function diffOf({ id, parents: [base, merged] }: Commit): Diff[] {
  return base && !merged ? [{ id, base, changes: new Map() }] : [];
}

/** Reads the changes of all `diffs` in one call. With `paths`, changes to other files may be left out. */
export async function fillIn(cwd: string, diffs: Diff[], paths?: string[]): Promise<void> {
  const subjects = [...new Set(diffs.map(subjectOf))];
  const read = new Map((await readChanges(cwd, subjects, paths)).map((changes, index) => [subjects[index], changes]));
  for (const diff of diffs) diff.changes = read.get(subjectOf(diff)) ?? diff.changes;
}

export function subjectOf({ id, base }: Diff): string {
  return `${id} ${base}`;
}

/** Equal for diffs that change the same files. */
export function filesClue({ changes }: Diff): string {
  return [...changes.keys()].join("\0");
}

/** One for each file, equal for diffs that leave it the same. */
export function contentClues({ changes }: Diff): string[] {
  return [...changes].map(([path, { after }]) => `${after} ${path}`);
}

/** A commit can bring a piece of work only if it has one of `cluesToWork`. */
export function cluesInCommit(diff: Diff): string[] {
  return [filesClue(diff), ...contentClues(diff)];
}

export function cluesToWork({ net, steps }: Work): string[] {
  return [...cluesInCommit(net), ...steps.map(filesClue)];
}
