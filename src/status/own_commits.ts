import { rangeInput } from "../git/commits.ts";
import { readReflog, type ReflogEntry } from "../git/reflog.ts";
import { git } from "../git/run.ts";
import { branchSetting } from "../repository/branch_config.ts";
import { type Repository, tipsOf } from "../repository/repository.ts";
import { cached } from "./cache.ts";

const MADE_A_COMMIT = /^(commit|cherry-pick|revert|am)\b(?!: fast-forward)|: Merge made by/;
const JUMPED = /^(reset: |branch: Reset to)/;

/**
 * Whether `branch` has commits of its own, which its tip alone cannot tell: a branch that was just made looks like
 * one that was merged by fast-forward. In doubt it has none. `contained` says that `targets` reach its tip.
 */
export async function hasOwnCommits(
  repo: Repository,
  branch: string,
  tip: string,
  contained: boolean,
  targets: string[],
): Promise<boolean> {
  const log = await readReflog(repo.workspace.gitDir, `refs/heads/${branch}`);
  if (wasCommittedTo(log)) return true;

  const base = branchSetting(repo, branch, "gwBase");
  const source = log[0]?.message.match(/^branch: Created from (.+)/)?.[1];
  // A branch made from its own remote copy, a pull request or a bare commit id may have come with commits.
  const forked = source !== undefined && !source.endsWith(`/${branch}`) &&
    !/^refs\/gw\/|^[0-9a-f]{7,}$|^FETCH_HEAD$/.test(source);
  if (log[0]?.commit === tip && (forked || branchSetting(repo, branch, "gwBaseCommit") === tip)) return false;
  if (base !== branch && tipsOf(repo, base).includes(tip)) return false;
  return !contained || (!targets.includes(tip) && await isOffMainline(repo, tip, targets));
}

/** Reads back from the present, skipping whatever a reset threw away. */
function wasCommittedTo(log: ReflogEntry[]): boolean {
  for (let at = log.length - 1; at >= 0; at--) {
    const entry = log[at];
    if (!entry || MADE_A_COMMIT.test(entry.message)) return true;
    if (JUMPED.test(entry.message)) at = log.slice(0, at).findLastIndex(({ commit }) => commit === entry.commit) + 1;
  }
  return false;
}

/** Whether `tip` came into the targets through a merge commit, rather than being one of their own. */
async function isOffMainline(repo: Repository, tip: string, targets: string[]): Promise<boolean> {
  const answers = await cached(repo.workspace, {
    name: "offMainline",
    against: targets,
    isAnswer: (value) => typeof value === "boolean",
    async answer() {
      const args = ["rev-list", "--stdin", "--first-parent", "--parents"];
      const mainline = await git(repo.root, args, { input: rangeInput(targets, [tip]) });
      return new Map([[tip, !new RegExp(`^\\w+ ${tip}`, "m").test(mainline)]]);
    },
  }, [tip]);
  return answers.get(tip) ?? false;
}
