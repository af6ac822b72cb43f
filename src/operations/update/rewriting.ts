// What a rebase does to commits that are not simply the branch's own: it may copy published ones, or leave some out.

import { commitsOutside } from "../../git/read/commits.ts";
import { authoredCommits } from "../../git/read/history.ts";
import { isAncestor, shortId } from "../../git/read/refs.ts";
import { remotesOf } from "../../repository/remote.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { cmd, count, listSome } from "../../sys/words.ts";

/**
 * A rebase of `branch`, which is at `head`. It replays the commits that `onto` lacks, past `after` if that is given.
 */
export interface Replay {
  branch: string;
  head: string;
  onto: string;
  after?: string;
}

/** Whether a replay has merge commits, and how many of its commits a remote's default branch has published. */
export async function inspectReplay(
  repo: Repository,
  { head, onto, after = onto }: Replay,
): Promise<{ hasMerges: boolean; borrowed: number }> {
  const published = remotesOf(repo.gitConfig).flatMap((remote) => remoteTip(repo, repo.defaultBranch, remote) ?? []);
  const all = await commitsOutside(repo.root, [head], [onto, after]);
  const own = await commitsOutside(repo.root, [head], [onto, after, ...published]);
  return { hasMerges: [...all.values()].some(({ parents }) => parents.length > 1), borrowed: all.size - own.size };
}

/** @throws if the replay would give published commits of the default branch new ids. */
export async function requireOwnCommits(repo: Repository, replay: Replay, hint: string): Promise<void> {
  const { borrowed } = await inspectReplay(repo, replay);
  if (!borrowed) return;
  const copies = `${count(borrowed, "published commit")} of '${repo.defaultBranch}'`;
  throw new GwError("diverged", `Rebasing '${replay.branch}' would make copies of ${copies}.`, hint);
}

/** Git's own advice after the rejected push is to pull, which would undo the rebase of `branch` from `oldHead`. */
export async function noteForcedPush(repo: Repository, branch: string | null, oldHead: string): Promise<void> {
  const published = remoteTip(repo, branch);
  if (!published || !await isAncestor(repo.root, published, oldHead)) return;
  if (await isAncestor(repo.root, published, `refs/heads/${branch}`)) return;
  repo.reporter.note(`'${branch}' is published, so its next push must be \`git push --force-with-lease\`.`);
}

/** The branch that a replayed one was started from. */
interface Parent {
  /** Its last commit. */
  parent?: string | null;
  /** The `after` of its own replay, if it is rebased too. */
  parentAfter?: string;
}

/**
 * A replay drops the commits up to `after`, in the belief that `onto` has new versions of them. This warns of each that
 * has none, going by the author's date and the subject. `label` is how to speak of `onto`.
 */
export async function warnOfLeftOut(
  reporter: Reporter,
  path: string,
  { branch, head, onto, after, parent, parentAfter }: Replay & Parent,
  label: string,
): Promise<void> {
  if (after === undefined) return;
  const newVersions = await authoredCommits(path, onto, [after]);
  // If the parent was squashed into `onto`, its commits are there under another subject. The parent still lists them.
  if (parent) newVersions.push(...await authoredCommits(path, parent, [onto]));
  // The commits up to `parentAfter` were checked when the parent was rebased.
  const dropped = await authoredCommits(path, after, parentAfter ? [onto, parentAfter] : [onto]);
  const subjects = dropped
    .filter(({ date, subject }) => !newVersions.some((other) => other.date === date && other.subject === subject))
    .map(({ subject }) => `"${subject}"`);
  if (!subjects.length) return;
  reporter.warn(
    `'${branch}' leaves out ${count(subjects.length, "commit")} that ${label} no longer has: ${listSome(subjects, 3)}.`,
    `If that is not wanted, ${cmd`git -C ${path} branch rescued ${shortId(head)}`} keeps the branch as it was.`,
  );
}
