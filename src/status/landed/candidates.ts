// Chooses and reads the commits of the targets that may have landed a branch's work. Reading the diff of every commit
// since an old fork point is slow, so there are two passes: first the commits in which work usually lands, and then,
// for the branches that are still undecided, all later commits that touch their files.

import type { CommitGraph } from "../../git/read/commit_graph.ts";
import { type BranchWork, type Diff, diffOf, fingerprintsOfDiff, loadChanges } from "./diffs.ts";

/** A commit of the targets, with its diff against its parent. */
export interface TargetCommit extends Diff {
  /** Its index in the graph's `targetCommits`. A higher one joined the targets later. */
  position: number;
  time: number;
}

/** Gives the commits after the work's fork point that have one of `fingerprints`, newest first. */
export type FindCandidates = (work: BranchWork, fingerprints: string[]) => TargetCommit[];

/** The first pass shares this many commits out among the branches, but gives each branch at least the second number. */
const [LIKELY_IN_ALL, LIKELY_EACH] = [3000, 100];
/** How many of a branch's files the second pass checks before it reads any commits for that branch. */
const FILES_CHECKED = 5;

/**
 * The first pass. It reads the commits that follow each fork point, and those that follow the time of each tip.
 * `isCompleteFor` says whether that happened to be every commit since the work's fork point.
 */
export async function readLikelyCandidates(
  cwd: string,
  graph: CommitGraph,
  works: BranchWork[],
): Promise<{ find: FindCandidates; isCompleteFor(work: BranchWork): boolean }> {
  const { targetCommits } = graph;
  const count = Math.max(LIKELY_EACH, Math.floor(LIKELY_IN_ALL / works.length));
  const positions = new Set<number>();
  for (const { forkPosition, tip } of works) {
    let afterTip = forkPosition + 1;
    while ((targetCommits[afterTip]?.time ?? Infinity) < tip.time) afterTip++;
    for (const start of [forkPosition + 1, afterTip]) {
      for (let at = start; at < Math.min(start + count, targetCommits.length); at++) positions.add(at);
    }
  }
  let lastUnread = targetCommits.length - 1;
  while (positions.has(lastUnread)) lastUnread--;
  return {
    find: await indexByFingerprint(cwd, commitsAt(graph, [...positions])),
    isCompleteFor: ({ forkPosition }) => forkPosition >= lastUnread,
  };
}

/**
 * The second pass. It reads every commit since the fork points that touches a file of `works`. It skips a branch if
 * one of the branch's files is the same in the targets as at the fork point, because then its work is not there.
 */
export async function readRemainingCandidates(
  cwd: string,
  graph: CommitGraph,
  works: BranchWork[],
  targets: string[],
): Promise<FindCandidates> {
  const filesOf = ({ wholeDiff }: BranchWork): string[] => [...wholeDiff.changes.keys()];
  const checks = works.map((work) => ({
    work,
    files: filesOf(work).slice(0, FILES_CHECKED),
    sinceFork: targets.map((id): Diff => ({ id, base: work.wholeDiff.base, changes: new Map() })),
  }));
  await loadChanges(cwd, checks.flatMap(({ sinceFork }) => sinceFork), checks.flatMap(({ files }) => files));
  const mayHaveLanded = checks
    .filter(({ files, sinceFork }) => sinceFork.some(({ changes }) => files.every((file) => changes.has(file))))
    .map(({ work }) => work);
  const end = graph.targetCommits.length;
  const start = Math.min(end, ...mayHaveLanded.map(({ forkPosition }) => forkPosition + 1));
  const later = commitsAt(graph, Array.from({ length: end - start }, (_, offset) => start + offset));
  await loadChanges(cwd, later, [...new Set(mayHaveLanded.flatMap(filesOf))]);
  const find = await indexByFingerprint(cwd, later.filter(({ changes }) => changes.size));
  return (work, fingerprints) => mayHaveLanded.includes(work) ? find(work, fingerprints) : [];
}

function commitsAt({ targetCommits }: CommitGraph, positions: number[]): TargetCommit[] {
  return positions.flatMap((position) => {
    const commit = targetCommits[position];
    return commit ? diffOf(commit).map((diff) => ({ ...diff, position, time: commit.time })) : [];
  });
}

async function indexByFingerprint(cwd: string, commits: TargetCommit[]): Promise<FindCandidates> {
  await loadChanges(cwd, commits);
  const index = new Map<string, TargetCommit[]>();
  for (const commit of commits) {
    for (const key of fingerprintsOfDiff(commit)) index.get(key)?.push(commit) ?? index.set(key, [commit]);
  }
  return ({ forkPosition }, fingerprints) =>
    [...new Set(fingerprints.flatMap((key) => index.get(key) ?? []))]
      .filter(({ position }) => position > forkPosition).sort((a, b) => b.position - a.position);
}
