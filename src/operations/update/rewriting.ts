// What a rebase does to commits that are not simply the branch's own: it may copy published ones, or leave some out.

import { commitsOutside } from "../../git/read/commits.ts";
import { authoredCommits, isVersionOf } from "../../git/read/history.ts";
import { isAncestor, shortId } from "../../git/read/refs.ts";
import type { BaseBranch } from "../../repository/base.ts";
import { remotesOf } from "../../repository/remote.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { allFinished } from "../../sys/parallel.ts";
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

/** The commits that a rebase must not copy: those of the trunk `name`. */
export interface TrunkCommits {
  name: string;
  published: string[];
  local: string | null;
}

/**
 * The trunk's copies on every remote, and the default branch's. `withLocal` is for a rebase onto a feature, into which
 * nothing of the local trunk may be copied either.
 */
export function trunkCommits(repo: Repository, trunk: BaseBranch, withLocal: boolean): TrunkCommits {
  const published = remotesOf(repo.gitConfig).flatMap((remote) =>
    [trunk.name, repo.defaultBranch].flatMap((branch) => remoteTip(repo, branch, remote) ?? [])
  );
  return { name: trunk.name, published, local: withLocal ? trunk.local : null };
}

/** Whether a replay has merge commits, how many of its commits are the trunk's, and how many of those are published. */
export async function inspectReplay(
  cwd: string,
  { head, onto, after = onto }: Replay,
  { published, local }: TrunkCommits,
): Promise<{ hasMerges: boolean; borrowed: number; published: number }> {
  const without = (tips: string[]) => commitsOutside(cwd, [head], [onto, after, ...tips]);
  const [all, unpublished] = await allFinished([without([]), without(published)]);
  const own = local ? await without([...published, local]) : unpublished;
  const hasMerges = [...all.values()].some(({ parents }) => parents.length > 1);
  return { hasMerges, borrowed: all.size - own.size, published: all.size - unpublished.size };
}

/** @throws if the replay would give commits of the trunk new ids. */
export async function requireOwnCommits(cwd: string, replay: Replay, trunk: TrunkCommits, hint: string): Promise<void> {
  const { borrowed, published } = await inspectReplay(cwd, replay, trunk);
  if (!borrowed) return;
  const copies = `${count(borrowed, published === borrowed ? "published commit" : "commit")} of '${trunk.name}'`;
  throw new GwError("diverged", `Rebasing '${replay.branch}' would make copies of ${copies}.`, hint);
}

export function longLivedRebase(branch: string, onto: string): GwError {
  return new GwError(
    "protected",
    `'${branch}' is long-lived, and this would rebase it onto ${onto}.`,
    `\`gw pull\` takes in what was pushed to it. If you do mean that, run ${cmd`gw update --rebase --from ${onto}`}.`,
  );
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
  /** The commits of its trunk, which keeps whatever it has. */
  trunk?: string[];
}

/**
 * A replay drops the commits up to `after`, in the belief that `onto` has new versions of them. This warns of each that
 * has none, going by the author's date and the subject. `label` is how to speak of `onto`.
 */
export async function warnOfLeftOut(
  reporter: Reporter,
  path: string,
  { branch, head, onto, after, parent, parentAfter, trunk = [] }: Replay & Parent,
  label: string,
): Promise<void> {
  if (after === undefined) return;
  const newVersions = await authoredCommits(path, onto, [after]);
  // If the parent was squashed into `onto`, its commits are there under another subject. The parent still lists them.
  if (parent) newVersions.push(...await authoredCommits(path, parent, [onto]));
  // The commits up to `parentAfter` were checked when the parent was rebased.
  const dropped = await authoredCommits(path, after, [onto, parentAfter ?? onto, ...trunk]);
  const subjects = dropped
    .filter((commit) => !newVersions.some((other) => isVersionOf(commit, other)))
    .map(({ subject }) => `"${subject}"`);
  if (!subjects.length) return;
  reporter.warn(
    `'${branch}' leaves out ${count(subjects.length, "commit")} that ${label} no longer has: ${listSome(subjects, 3)}.`,
    `If that is not wanted, ${cmd`git -C ${path} branch rescued ${shortId(head)}`} keeps the branch as it was.`,
  );
}
