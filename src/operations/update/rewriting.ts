// What a rebase does to commits that are not simply the branch's own.
import { commitsOutside } from "../../git/read/commits.ts";
import { isAncestor } from "../../git/read/refs.ts";
import type { Replay } from "./left_out.ts";
import { remotesOf } from "../../repository/remote.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { count } from "../../sys/words.ts";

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
