// A guess at whether a branch was changed in review and then squashed. The last version was never seen here, so no
// comparison of contents can prove it. The guess only lets the branch's children move on without its commits. It never
// makes the branch `merged`, so nothing is removed on the strength of it.

import { readBarePatches } from "../../git/read/changes.ts";
import { readCommitGraph } from "../../git/read/commit_graph.ts";
import { walk } from "../../git/read/commits.ts";
import { type AuthoredCommit, authoredCommits, describeAuthorship } from "../../git/read/history.ts";
import { toFailure } from "../../sys/errors.ts";
import { commitPairOf, type Diff, diffOf, loadChanges, readBranchWork } from "./diffs.ts";

interface NamedTip {
  name: string;
  tip: string;
}

/**
 * The commit of `targets` that seems to be a squash of the branch `name`, which was at `tip`. It must change most of
 * the branch's files. It must also add most of the branch's lines, or have the message of that branch's squash.
 */
export function findReviewedSquash(cwd: string, branch: NamedTip, targets: string[]): Promise<AuthoredCommit | null> {
  // A partial clone may lack the objects to compare.
  return search(cwd, branch, targets).catch((error) => (toFailure(error), null));
}

async function search(cwd: string, { name, tip }: NamedTip, targets: string[]): Promise<AuthoredCommit | null> {
  const [work] = await readBranchWork(cwd, await readCommitGraph(cwd, [tip], targets, []), [tip]);
  if (!work) return null;
  const { changes } = work.wholeDiff;
  const later = (await walk(cwd, targets, [tip])).filter(({ time }) => time >= work.tip.time).flatMap(diffOf);
  await loadChanges(cwd, later, [...changes.keys()]);
  const filesOf = (diff: Diff): string[] => [...diff.changes.keys()].filter((file) => changes.has(file));
  const candidates = later.filter((diff) => filesOf(diff).length * 2 > changes.size).reverse();
  const own = candidates.length ? await authoredCommits(cwd, tip, targets) : [];

  for (const diff of candidates) {
    const [commit] = await describeAuthorship(cwd, [diff.id]);
    if (!commit) continue;
    if (isSquashMessage(commit, name, own) || await addsMostLines(cwd, work.wholeDiff, diff)) return commit;
  }
  return null;
}

/** Forges, and git itself, name the branch in the message of a squash, or list the subjects of its commits. */
function isSquashMessage({ subject, body }: AuthoredCommit, name: string, own: AuthoredCommit[]): boolean {
  if (!/\(#\d+\)|\b(merge|pull) request\b|\bPR \d+|\bsquash/i.test(`${subject}\n${body}`)) return false;
  const wordsOf = (text: string): string => text.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join(" ") ?? "";
  const title = subject.replace(/\(#\d+\)|^(squash(ed)?|merged?)( branch| PR \d+:)?| into \S+$/gi, "");
  const lines = [title, ...body.split("\n")].map(wordsOf).filter(Boolean);
  return wordsOf(title) === wordsOf(name) || own.some((commit) => lines.includes(wordsOf(commit.subject)));
}

/** Lines without a letter or a digit, such as a closing brace, are in every patch and do not count. */
async function addsMostLines(cwd: string, ours: Diff, theirs: Diff): Promise<boolean> {
  const patches = await readBarePatches(cwd, [ours, theirs].map(commitPairOf), [...ours.changes.keys()]);
  const [added = [], theirLines] = patches.map((patch) => patch.match(/^\+(?!\+\+ ).*[\p{L}\p{N}].*/gmu) ?? []);
  const known = new Set(theirLines);
  return added.filter((line) => known.has(line)).length * 2 > added.length;
}
