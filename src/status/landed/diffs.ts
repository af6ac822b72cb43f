// What the search compares: the diffs of a branch and of the targets' commits, and fingerprints to look them up by.

import { type Changes, readChanges } from "../../git/read/changes.ts";
import type { CommitGraph } from "../../git/read/commit_graph.ts";
import type { Commit } from "../../git/read/commits.ts";

/** What differs between the commit `id` and the commit `base`. `changes` is empty until `loadChanges` has read it. */
export interface Diff {
  id: string;
  base: string;
  changes: Changes;
}

/** The work on a branch: its commits that the targets do not have. */
export interface BranchWork {
  tip: Commit;
  /** The commits that only the branch has, the tip first. */
  ownCommits: Commit[];
  /** The diff of each of those commits that is not a merge. A rebase would repeat these. */
  commitDiffs: Diff[];
  /** The diff from the fork point to the tip. A squash would repeat this. */
  wholeDiff: Diff;
  /** The position of the fork point, which is the newest commit that the branch shares with the targets. */
  forkPosition: number;
}

/** Reads the work of each tip. A tip is left out if the targets contain it, or if it shares no history with them. */
export async function readBranchWork(cwd: string, graph: CommitGraph, tips: string[]): Promise<BranchWork[]> {
  const works = tips.flatMap((id): BranchWork[] => {
    const ownCommits = graph.outside([id]);
    const forkPosition = ownCommits.flatMap(({ parents }) => parents)
      .reduce((newest, parent) => Math.max(newest, graph.positionOf(parent)), -1);
    const [tip, base] = [ownCommits[0], graph.targetCommits[forkPosition]?.id];
    if (!tip || !base) return [];
    const wholeDiff = { id, base, changes: new Map() };
    return [{ tip, ownCommits, commitDiffs: ownCommits.flatMap(diffOf), wholeDiff, forkPosition }];
  });
  await loadChanges(cwd, works.flatMap(allDiffsOf));
  return works;
}

export function allDiffsOf({ wholeDiff, commitDiffs }: BranchWork): Diff[] {
  return [wholeDiff, ...commitDiffs];
}

/** The diff of a commit against its parent, as a list of one. A merge or a root commit has none. */
export function diffOf({ id, parents: [base, merged] }: Commit): Diff[] {
  return base && !merged ? [{ id, base, changes: new Map() }] : [];
}

/** Fills in the `changes` of all `diffs` with one git call. With `paths`, changes to other files may be left out. */
export async function loadChanges(cwd: string, diffs: Diff[], paths?: string[]): Promise<void> {
  const pairs = [...new Set(diffs.map(commitPairOf))];
  const read = new Map((await readChanges(cwd, pairs, paths)).map((changes, index) => [pairs[index], changes]));
  for (const diff of diffs) diff.changes = read.get(commitPairOf(diff)) ?? diff.changes;
}

/** A diff's two commits, in the form that `readChanges` and `readBarePatches` take. */
export function commitPairOf({ id, base }: Pick<Diff, "id" | "base">): string {
  return `${id} ${base}`;
}

/** Two diffs have the same value here if they change the same set of files. */
export function fileSetFingerprint({ changes }: Diff): string {
  return [...changes.keys()].join("\0");
}

/** A value for each changed file. Two diffs share one if they leave that file with the same content and mode. */
export function contentFingerprints({ changes }: Diff): string[] {
  return [...changes].map(([path, { after }]) => `${after} ${path}`);
}

export function fingerprintsOfDiff(diff: Diff): string[] {
  return [fileSetFingerprint(diff), ...contentFingerprints(diff)];
}

/** A commit of the targets can have landed this work only if its diff has one of these fingerprints. */
export function fingerprintsOfWork({ wholeDiff, commitDiffs }: BranchWork): string[] {
  return [...fingerprintsOfDiff(wholeDiff), ...commitDiffs.map(fileSetFingerprint)];
}
