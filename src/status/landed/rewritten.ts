// Decides whether a branch's work landed under other commit ids. Three proofs are tried in turn, and one is enough:
//
// 1. Same content. At some commit of the targets, every file that the branch touched was exactly as in its tip.
//    This needs only object ids, and it holds however the work was split into commits on the way.
// 2. Squash. One commit of the targets has the same patch as the whole branch.
// 3. Rebase. Each commit of the branch has a commit of its own in the targets with the same patch.
//
// The last two find work in files that others have changed as well. As in `git cherry`, two commits with the same patch
// are called equivalent. A wrong "landed" lets `gw clean` remove unmerged work, so each proof is checked against the
// ways in which it can mislead, and in doubt the answer is no.

import { readBarePatches } from "../../git/read/changes.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import type { FindCandidates, TargetCommit } from "./candidates.ts";
import {
  allDiffsOf,
  type BranchWork,
  commitPairOf,
  contentFingerprints,
  type Diff,
  fileSetFingerprint,
  loadChanges,
} from "./diffs.ts";

/** How many commits are tried for the proof by same content, for each branch. */
const MOST_CONTENT_CHECKS = 5;

/** For each of `works` that landed by a squash or a rebase, the commit of the targets that completed the landing. */
export async function findRewritten(
  cwd: string,
  works: BranchWork[],
  find: FindCandidates,
): Promise<Map<BranchWork, TargetCommit>> {
  const sameContent = await findCommitsWithSameContent(cwd, works, find);
  const findEquivalents = await comparePatches(cwd, works, find, sameContent);
  const landed = new Map<BranchWork, TargetCommit>();
  await mapParallel(works, LOCAL_JOBS, async (work) => {
    const commit = await chooseLandingCommit(cwd, work, sameContent.get(work), (diff) => findEquivalents(work, diff));
    if (commit) landed.set(work, commit);
  });
  return landed;
}

/** For each branch, the newest commit of the targets at which every file that it touched was as in its tip. */
async function findCommitsWithSameContent(
  cwd: string,
  works: BranchWork[],
  find: FindCandidates,
): Promise<Map<BranchWork, TargetCommit>> {
  const checks = works.flatMap((work) =>
    find(work, contentFingerprints(work.wholeDiff))
      .filter((commit) => leavesSharedFilesAlike(work.wholeDiff, commit))
      .slice(0, MOST_CONTENT_CHECKS)
      .map((commit) => ({ work, commit, toTip: { id: work.tip.id, base: commit.id, changes: new Map() } }))
  );
  await loadChanges(cwd, checks.map(({ toTip }) => toTip));
  const passed = checks.filter(({ work, toTip }) =>
    !allDiffsOf(work).some(({ changes }) => [...changes.keys()].some((path) => toTip.changes.has(path)))
  );
  // The candidates are newest first, and a map keeps the last value for a key.
  return new Map(passed.reverse().map(({ work, commit }) => [work, commit]));
}

/** Gives the commits of the targets that are equivalent to one of a branch's diffs, newest first. */
type FindEquivalents = (work: BranchWork, diff: Diff) => TargetCommit[];

/** Reads, in one git call, the patches that it takes to tell which commits are equivalent to the branches' diffs. */
async function comparePatches(
  cwd: string,
  works: BranchWork[],
  find: FindCandidates,
  sameContent: Map<BranchWork, TargetCommit>,
): Promise<FindEquivalents> {
  // Patches are slow to read, and a partial clone may lack their files, so as few as possible are compared. Once a
  // commit has the same content, only a later equivalent can overturn that proof, and only on a branch of several
  // commits.
  const candidatesFor = (work: BranchWork, diff: Diff): TargetCommit[] => {
    const provenAt = sameContent.get(work)?.position;
    if (provenAt !== undefined && work.ownCommits.length === 1) return [];
    return find(work, [fileSetFingerprint(diff)]).filter(({ position }) => position >= (provenAt ?? 0));
  };
  const needPatches = works.flatMap((work) =>
    allDiffsOf(work).flatMap((diff) => {
      const undecided = candidatesFor(work, diff)
        .filter((commit) => commit !== sameContent.get(work) && differingFiles(diff, commit).length);
      return undecided.length ? [diff, ...undecided] : [];
    })
  );
  const pairs = [...new Set(needPatches.map(commitPairOf))];
  const patches = new Map((await readBarePatches(cwd, pairs)).map((patch, index) => [pairs[index], patch]));
  const isEquivalent = (diff: Diff, commit: TargetCommit): boolean => {
    if (!differingFiles(diff, commit).length) return true;
    const patch = patches.get(commitPairOf(diff));
    return patch !== undefined && patch === patches.get(commitPairOf(commit));
  };
  return (work, diff) => candidatesFor(work, diff).filter((commit) => isEquivalent(diff, commit));
}

/** Tries the three proofs for one branch. */
async function chooseLandingCommit(
  cwd: string,
  { tip, ownCommits, wholeDiff, commitDiffs }: BranchWork,
  sameContent: TargetCommit | undefined,
  equivalentsOf: (diff: Diff) => TargetCommit[],
): Promise<TargetCommit | undefined> {
  // Pair the branch's commits with their equivalents. A commit of the targets can stand for only one of them.
  const rebased = new Map<TargetCommit, Diff>();
  for (const diff of commitDiffs) {
    const equivalent = equivalentsOf(diff).find((commit) => !rebased.has(commit));
    if (equivalent) rebased.set(equivalent, diff);
  }
  const [newestRebased] = [...rebased.keys()].sort((a, b) => b.position - a.position);

  // A branch can go on after it has landed and still match a commit of the targets. Its new commits may cancel each
  // other out, which shows as a tip that is newer than the match and repeats an earlier tree. Or they may revert a
  // commit that had landed, which shows as an equivalent that came after the match. Either way they have not landed.
  const repeatsEarlierTree = ownCommits.slice(1).some(({ tree }) => tree === tip.tree);
  const accountsForTip = ({ time, position }: TargetCommit): boolean =>
    !(repeatsEarlierTree && tip.time >= time) && position >= (newestRebased?.position ?? 0);

  if (sameContent && accountsForTip(sameContent)) return sameContent;

  for (const squash of equivalentsOf(wholeDiff).filter(accountsForTip)) {
    // If this is just one of several commits that landed one by one, then the branch has since reverted the others.
    const isOneOfSeveral = rebased.has(squash) && rebased.size > 1;
    if (!isOneOfSeveral && await editsSameLines(cwd, wholeDiff, squash)) return squash;
  }

  if (rebased.size !== ownCommits.length || !newestRebased || !accountsForTip(newestRebased)) return undefined;
  for (const [equivalent, diff] of rebased) if (!await editsSameLines(cwd, diff, equivalent)) return undefined;
  return newestRebased;
}

/** Whether each file that both diffs change ends up the same in both. */
function leavesSharedFilesAlike(ours: Diff, theirs: Diff): boolean {
  return [...theirs.changes].every(([path, { after }]) => (ours.changes.get(path)?.after ?? after) === after);
}

/** Of two diffs that change the same files, the files whose old or new content is not the same in both. */
function differingFiles(ours: Diff, theirs: Diff): string[] {
  return [...ours.changes].flatMap(([path, { before, after }]) =>
    theirs.changes.get(path)?.before === before && theirs.changes.get(path)?.after === after ? [] : [path]
  );
}

/**
 * Patches are compared without context or line numbers, so two equal ones may make the same edit at different places
 * in a file, such as `return true` in two functions. This tells whether they edit the same place.
 */
async function editsSameLines(cwd: string, ours: Diff, theirs: Diff): Promise<boolean> {
  const files = differingFiles(ours, theirs);
  if (!files.length) return true;
  const pairs = [
    { base: ours.base, id: theirs.base },
    { base: ours.id, id: theirs.id },
    ours,
    { base: ours.base, id: theirs.id },
  ].map(commitPairOf);
  const [gapBefore = "", gapAfter = "", ourPatch = "", baseToTheirs = ""] = await readBarePatches(cwd, pairs, files);
  // If their result contains our edit, then going from our base to their result by way of our commit is no detour. This
  // catches a commit of theirs that only reverts an earlier edit elsewhere in the file, which the next test misses.
  if (countEditedLines(baseToTheirs) < countEditedLines(ourPatch) + countEditedLines(gapAfter)) return false;
  // The same edit on both sides adds no new difference between them.
  return hasEveryLineOf(gapBefore, gapAfter);
}

/** Order is ignored, because git may align the same edit differently in two patches. Repeated lines count. */
function hasEveryLineOf(patch: string, other: string): boolean {
  const lines = patch.split("\n").sort();
  let next = 0;
  return other.split("\n").sort().every((line) => (next = lines.indexOf(line, next) + 1) > 0);
}

function countEditedLines(patch: string): number {
  const isFileHeader = (line: string): boolean => /^(---|\+\+\+) ("?[ab]\/|\/dev\/null$)/.test(line);
  return patch.split("\n").filter((line) => /^[-+]/.test(line) && !isFileHeader(line)).length;
}
