// What a rebase does to commits that are not simply the branch's own.
import { commitsOutside } from "../../git/commits.ts";
import { isAncestor, shortId } from "../../git/refs.ts";
import { fields, git } from "../../git/run.ts";
import { remotesOf } from "../../repository/remote.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd, count, listSome } from "../../sys/words.ts";

/** The commits of `head` that `onto` lacks, past `after` if that is given. */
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

/** Names the commits up to `after` for which `onto` has no new version. A rebase or an amend keeps date and subject. */
export async function warnOfLeftOut(
  repo: Repository,
  { branch, head, onto, after }: Replay,
  label: string,
): Promise<void> {
  if (after === undefined) return;
  const describe = async (tip: string, excluded: string): Promise<string[][]> => {
    const args = ["rev-list", "--no-merges", "--no-commit-header", "--format=%at%x00%s", tip, `^${excluded}`, "--"];
    return fields(await git(repo.root, args)).map((line) => line.split("\0"));
  };
  const replacements = await describe(onto, after);
  const subjects = (await describe(after, onto))
    .filter(([date, subject]) => !replacements.some((one) => one[0] === date && one[1] === subject))
    .map(([, subject]) => `"${subject}"`);
  if (!subjects.length) return;
  repo.reporter.warn(
    `'${branch}' leaves out ${count(subjects.length, "commit")} that ${label} no longer has: ${listSome(subjects, 3)}.`,
    `If that is not wanted, ${cmd`git branch rescued ${shortId(head)}`} keeps the branch as it was.`,
  );
}

/** Git's own advice after the rejected push is to pull, which would undo the rebase of `branch` from `oldHead`. */
export async function noteForcedPush(repo: Repository, branch: string | null, oldHead: string): Promise<void> {
  const published = remoteTip(repo, branch);
  if (!published || !await isAncestor(repo.root, published, oldHead)) return;
  if (await isAncestor(repo.root, published, `refs/heads/${branch}`)) return;
  repo.reporter.note(`'${branch}' is published, so its next push must be \`git push --force-with-lease\`.`);
}
