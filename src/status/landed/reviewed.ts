// A guess at whether a branch was changed in review and then squashed. The last version was never seen here, so no
// comparison of contents can prove it. The guess only lets the branch's children move on without its commits. It never
// makes the branch `merged`, so nothing is removed on the strength of it.

import { readCommitGraph } from "../../git/read/commit_graph.ts";
import { walk } from "../../git/read/commits.ts";
import { type AuthoredCommit, authoredCommits, describeAuthorship } from "../../git/read/history.ts";
import { toFailure } from "../../sys/errors.ts";
import { type Diff, diffOf, loadChanges, readBranchWork } from "./diffs.ts";

/** What forges, and git itself, write into the message of a squash. */
const SQUASH_MESSAGE = /\(#\d+\)|\b(merge|pull) request\b|\bPR \d+|\bsquash/i;

interface NamedTip {
  name: string;
  tip: string;
}

/**
 * The commit of `targets` that seems to be a squash of the branch `name`, which was at `tip`. It must change most of the
 * branch's files. It must also leave one of them just as the branch has it, or else read as the squash of a request
 * that has the branch's name, its author or one of its subjects.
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
    const message = `${commit.subject}\n${commit.body}`;
    const hasSameFile = filesOf(diff).some((file) => diff.changes.get(file)?.after === changes.get(file)?.after);
    const isAboutBranch = message.split(/[\s'"`:()]+/).includes(name) ||
      own.some(({ author, subject }) => author === commit.author || message.includes(subject));
    if (hasSameFile || (SQUASH_MESSAGE.test(message) && isAboutBranch)) return commit;
  }
  return null;
}
