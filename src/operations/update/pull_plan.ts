// How a branch takes in its upstream's commits, for `gw pull` and for each repository in `gw repos update`.

import { commitsOutside } from "../../git/read/commits.ts";
import { abandonedForkPoint, isAncestor, shortId } from "../../git/read/refs.ts";
import { commonDirOf } from "../../git/storage/format.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { readReflog } from "../../git/storage/reflog.ts";
import { GwError } from "../../sys/errors.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { cmd } from "../../sys/words.ts";
import { inspectReplay, requireOwnCommits, type TrunkCommits, warnOfLeftOut } from "./rewriting.ts";
import type { Strategy } from "./update.ts";

export interface PullSubject {
  path: string;
  branch: string;
  head: string;
  upstream: { ref: string; label: string; commit: string };
  trunk: TrunkCommits;
}

export interface PullPlan {
  strategy: Strategy;
  /** The last of the commits that a forced push has removed from the upstream, and that a rebase leaves out. */
  after?: string;
  keepMerges?: boolean;
}

/**
 * Without a `strategy`, this rebases unless that would flatten merges or copy the trunk's commits, as it would after
 * `gw update`. It warns of the commits that a rebase leaves out.
 * @throws if pulling would undo a rewrite, or with `hint` if a rebase would copy the trunk's commits.
 */
export async function planPull(
  reporter: Reporter,
  subject: PullSubject,
  strategy: Strategy | undefined,
  hint: string,
): Promise<PullPlan> {
  const { path, branch, head, upstream: { ref, label, commit }, trunk } = subject;
  await requireNotRewritten(subject);
  if (strategy === "merge") return { strategy };
  // As in `git pull --rebase`: commits that a forced push has replaced are not this branch's own.
  const after = await abandonedForkPoint(path, ref, commit, head);
  if (after === undefined && await isAncestor(path, commit, head)) return { strategy: "rebase" };
  const replay = { branch, head, onto: commit, after };
  const { hasMerges = false, borrowed = 0 } = strategy ? {} : await inspectReplay(path, replay, trunk);
  // After a forced push, a merge would bring the replaced commits back.
  if (after === undefined && (hasMerges || borrowed)) return { strategy: "merge" };
  if (strategy || borrowed) await requireOwnCommits(path, replay, trunk, hint);
  await warnOfLeftOut(reporter, path, replay, label);
  return { strategy: "rebase", after, keepMerges: hasMerges };
}

/**
 * @throws if the upstream has commits that the branch itself had, until a rebase, an amend or a reset replaced them.
 */
async function requireNotRewritten(
  { path, branch, head, upstream: { commit: upstream, label } }: PullSubject,
): Promise<void> {
  const log = await readReflog(commonDirOf(gitDirOf(path) ?? path), `refs/heads/${branch}`);
  const incoming = await commitsOutside(path, [upstream], [head]);
  // The last time that the branch was at one of the commits which would come in.
  const had = log.findLastIndex(({ commit }) => incoming.has(commit));
  // A reset that drops commits which the branch had only pulled is no rewrite: pulling them again is harmless.
  const wasRewritten = log.slice(had + 1).some(({ message }) => /^(rebase|commit \(amend\))/.test(message)) ||
    log.some(({ commit, message }) => incoming.has(commit) && /^(commit|cherry-pick|revert)/.test(message));
  if (had < 0 || !wasRewritten || await isAncestor(path, head, upstream)) return;
  const replaced = log[had]?.commit ?? "";
  const [news, first] = replaced === upstream ? ["has nothing new", ""] : [
    "has new commits on top of the old ones",
    `Take those over with ${cmd`git cherry-pick ${`${shortId(replaced)}..${shortId(upstream)}`}`}. `,
  ];
  throw new GwError(
    "diverged",
    `'${branch}' was rebased or amended after its last push, and ${label} ${news}. Pulling would undo that.`,
    `${first}Publish it with \`git push --force-with-lease\`.`,
  );
}
