// A base has a local and a remote copy, and a new branch or an update takes one of them.

import { commitsOutside } from "../git/read/commits.ts";
import { countBetween, describeAuthorship, isVersionOf } from "../git/read/history.ts";
import { isLanding } from "../git/storage/activity.ts";
import { readReflog, type ReflogEntry } from "../git/storage/reflog.ts";
import { allFinished } from "../sys/parallel.ts";
import { count } from "../sys/words.ts";
import type { BaseBranch } from "./base.ts";
import type { Repository } from "./repository.ts";
import type { StartPoint } from "./start_point.ts";

/**
 * The copy of `base` to build on, or null if it has none. As a rule that is the one which contains the other. If the
 * remote's copy was `justFetched`, it comes before commits that were made by hand in a long-lived branch. Work that
 * `gw merge` has landed comes before both. The reporter hears of that, and of what is left out if the two have
 * diverged.
 */
export async function chooseCopy(
  { root, workspace, reporter }: Pick<Repository, "root" | "workspace" | "reporter">,
  { name, remote, local, published, isLongLived }: BaseBranch,
  { justFetched = false } = {},
): Promise<StartPoint | null> {
  const ours = local === null ? null : { commit: local, label: name, branch: name };
  if (published === null) return ours;
  const theirs = { commit: published, label: `${remote}/${name}`, branch: name };
  if (ours === null || ours.commit === published) return theirs;
  const unpushed = await commitsOutside(root, [ours.commit], [published]);
  if (!unpushed.size) return theirs;

  const behind = await countBetween(root, ours.commit, published);
  const log = await readReflog(workspace.gitDir, `refs/heads/${name}`);
  const hasLanded = await holdsLanding(root, log, [...unpushed.keys()]);
  const chosen = hasLanded || !isLongLived || (!behind && !justFetched) ? ours : theirs;
  if (hasLanded) reporter.note(`Using the local '${name}', which has landed work that is not pushed yet.`);
  if (behind) {
    const [missing, other] = chosen === ours ? [behind, theirs.label] : [unpushed.size, `the local '${name}'`];
    reporter.warn(
      `'${name}' and ${theirs.label} have diverged, so this leaves out ${count(missing, "commit")} of ${other}.`,
      `\`gw pull\` in the worktree of '${name}' brings the two together.`,
    );
  }
  return chosen;
}

/**
 * Whether `gw merge` has put one of `commits` on the branch with this reflog. It may have been amended or rebased
 * since.
 */
async function holdsLanding(root: string, log: ReflogEntry[], commits: string[]): Promise<boolean> {
  const landed: string[] = [];
  for (const [at, entry] of log.entries()) {
    const amendsLanding = entry.message.startsWith("commit (amend)") && landed.at(-1) === log[at - 1]?.commit;
    if (isLanding(entry) || amendsLanding) landed.push(entry.commit);
  }
  if (landed.some((id) => commits.includes(id))) return true;
  const describe = (ids: string[]) => describeAuthorship(root, ids.slice(-MOST_COMPARED));
  const [earlier, now] = landed.length ? await allFinished([describe(landed), describe(commits)]) : [[], []];
  return now.some((commit) => earlier.some((other) => isVersionOf(commit, other)));
}

/** Keeps git's command line short. */
const MOST_COMPARED = 200;
