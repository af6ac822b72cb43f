import { describeCommits, tryMerge } from "../../git/history.ts";
import { isAncestor, mergeBase, treeOf } from "../../git/refs.ts";
import { GwError } from "../../sys/errors.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { cmd } from "../../sys/words.ts";
import type { Worktree } from "../../workspace/worktrees.ts";
import { branchSetting } from "../branch_config.ts";
import { hookCommands } from "../hooks/run.ts";
import { branchProtection } from "../remove/protection.ts";
import { branchTip, remoteTip, type Repository } from "../repository.ts";
import { knownBranches } from "../start_point.ts";
import { judgeWorktrees } from "../status/judge.ts";
import { footingOf } from "./stack.ts";
import { requireUpdatable } from "./update.ts";

export interface LandOptions {
  /** By default, the branch's recorded base, else the default branch. */
  target?: string;
  method?: "rebase" | "squash" | "merge-commit";
  /** For the squash or merge commit. */
  message?: string;
  /** Keeps the worktree and the branch. */
  keep?: boolean;
}

export interface LandPlan {
  branch: string;
  head: string;
  target: string;
  /** The target's commit beforehand. */
  before: string;
  /** What the work is put on: `before`, or a later commit of the target's remote copy that the branch has. */
  onto: string;
  /** The branch is rebased first. */
  rebases: boolean;
  method: NonNullable<LandOptions["method"]>;
  /** The branch's own commits are those after this one, if its parent was squashed or rewritten. */
  after?: string;
  commits: { id: string; subject: string }[];
  hooks: string[];
}

/** @throws if the worktree has changes, or the target is no local branch or is busy. */
export async function planLanding(repo: Repository, worktree: Worktree, options: LandOptions): Promise<LandPlan> {
  const { branch, head } = await requireUpdatable(repo, worktree, true);
  const footing = await footingOf(repo, branch, head);
  const target = options.target ?? footing.base ?? "";
  const recorded = branchSetting(repo, branch, "gwBase");
  if (options.target === undefined && recorded !== null && recorded !== target && branchTip(repo, recorded)) {
    const hint = `Say where it goes: ${cmd`gw merge ${target}`} or ${cmd`gw merge ${recorded}`}.`;
    throw new GwError("ambiguous", `'${branch}' started from '${recorded}', which is now in '${target}'.`, hint);
  }
  const before = branchTip(repo, target);
  if (!before) {
    const others = knownBranches(repo).filter((name) => name !== target);
    const hint = `${didYouMean(target, others)}${cmd`gw get ${target}`} checks it out if it is on the remote.`;
    throw new GwError("not-found", `There is no local branch '${target}' to merge into.`, hint);
  }
  if (target === branch) {
    throw new GwError(
      "wrong-state",
      `'${branch}' cannot be merged into itself.`,
      "Run this in a feature's worktree, or name a target.",
    );
  }
  const [verdict] = await judgeWorktrees(repo, [worktree]);
  if (verdict?.status.dirty || verdict?.status.broken) {
    throw new GwError(
      "unsaved-work",
      `Cannot merge '${branch}': ${verdict.status.unsaved[0]}.`,
      "Commit or stash the changes first.",
    );
  }
  for (const holder of repo.worktrees.filter((one) => one.branch === target && !one.missing)) {
    await requireUpdatable(repo, holder, true);
  }
  const { root } = repo;
  if (!await mergeBase(root, before, head)) {
    const hint = "Name another target, or in a shallow clone run `git fetch --unshallow` first.";
    throw new GwError("diverged", `'${branch}' has no history in common with '${target}'.`, hint);
  }
  const { method = "rebase" } = options;
  const onto = await catchUp(repo, target, before, head, method);
  const after = target === footing.base && footing.after && !await isAncestor(root, footing.after, onto)
    ? footing.after
    : undefined;
  const isProtected = branchProtection(repo, branch) !== null;
  const isBehind = !await isAncestor(root, onto, head);
  const isSquashed = method === "squash" && !after &&
    (await tryMerge(root, onto, head)).tree === await treeOf(root, onto);
  const commits = isSquashed ? [] : await describeCommits(root, head, `^${onto}`, ...after ? [`^${after}`] : []);
  if (isProtected && isBehind && commits.length && method === "rebase") {
    const hint = "Add `--no-ff` to land it with a merge commit.";
    throw new GwError("protected", `Landing '${branch}' would rebase it, and it is protected.`, hint);
  }
  // A squash needs only the end result, so commits that would conflict one by one do not stop it.
  const rebases = !isProtected && (after !== undefined || (method !== "squash" && isBehind));
  const hooks = hookCommands(repo, "hooks.merge.pre");
  return { branch, head, target, before, onto, rebases, method, after, commits, hooks };
}

/**
 * A branch starts from the remote's copy of its base, which the local one may lag behind. Those commits are other
 * people's and published, so the target takes them as they are first.
 */
async function catchUp(
  repo: Repository,
  target: string,
  before: string,
  head: string,
  method: LandPlan["method"],
): Promise<string> {
  const published = remoteTip(repo, target);
  const shared = published && await mergeBase(repo.root, published, head);
  if (!shared || await isAncestor(repo.root, shared, before)) return before;
  if (await isAncestor(repo.root, before, shared)) return shared;
  // A fast-forward rewrites nothing.
  if (method === "rebase" && await isAncestor(repo.root, before, head)) return before;
  throw new GwError(
    "diverged",
    `'${target}' and '${repo.remote}/${target}' have diverged, and this branch has commits of the second.`,
    `Run \`gw pull\` in the worktree of '${target}', then run the command again.`,
  );
}
