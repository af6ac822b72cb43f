import { readCheckout } from "../../git/read/checkout.ts";
import { describeCommits, tryMerge } from "../../git/read/commits.ts";
import { isAncestor, mergeBase, treeOf } from "../../git/read/refs.ts";
import { hookCommands } from "../../hooks/run.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { isLongLived } from "../../repository/protection.ts";
import { remotesOf } from "../../repository/remote.ts";
import { branchTip, remoteTip, type Repository } from "../../repository/repository.ts";
import { existingSpelling, knownBranches } from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { judgeWorktrees } from "../../status/judge.ts";
import { findLandings } from "../../status/landed/landed.ts";
import { GwError } from "../../sys/errors.ts";
import { refuse } from "../../sys/guard.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { cmd } from "../../sys/words.ts";
import { requireSafe } from "../../transaction/changes/checkout/guards.ts";
import { inspectReplay, type Replay, requireOwnCommits } from "../update/rewriting.ts";
import { findBase } from "../update/stack.ts";
import { requireUpdatable } from "../update/update.ts";

export interface MergeOptions {
  /** By default, the branch's recorded base, else the default branch. */
  target?: string;
  method?: "rebase" | "squash" | "merge-commit";
  /** For the squash or merge commit. */
  message?: string;
  /** Keeps the worktree and the branch. */
  keep?: boolean;
  /** The plan is not going to be applied, so it asks the guards itself. */
  dryRun?: boolean;
}

export interface MergePlan {
  branch: string;
  head: string;
  target: string;
  /** The target's commit beforehand. */
  before: string;
  /** What the work is put on: `before`, or a later commit of the target's remote copy that the branch has. */
  onto: string;
  /** The branch is rebased first. */
  rebases: boolean;
  method: NonNullable<MergeOptions["method"]>;
  /** The branch's own commits are those after this one, if its parent was squashed or rewritten. */
  after?: string;
  commits: { id: string; subject: string }[];
  hooks: string[];
  /** The worktree and the branch stay, on request or because the branch is long-lived. */
  keep: boolean;
}

/** @throws if the worktree has changes, or the target is no local branch or is busy. */
export async function planMerge(repo: Repository, worktree: Worktree, options: MergeOptions): Promise<MergePlan> {
  const { branch, head } = requireUpdatable(repo, worktree);
  const foundBase = await findBase(repo, branch, head);
  const target = existingSpelling(repo, options.target ?? foundBase.base ?? "");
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
    refuse(
      new GwError(
        "unsaved-work",
        `Cannot merge '${branch}': ${verdict.status.unsaved[0]}.`,
        "Commit the changes first, or set them aside with `git stash -u`.",
      ),
    );
  }
  for (const holder of repo.worktrees.filter((one) => one.branch === target && !one.missing)) {
    requireUpdatable(repo, holder);
  }
  const { root } = repo;
  if (!await mergeBase(root, before, head)) {
    const hint = "Name another target, or in a shallow clone run `git fetch --unshallow` first.";
    throw new GwError("diverged", `'${branch}' has no history in common with '${target}'.`, hint);
  }
  const { method = "rebase" } = options;
  const onto = await catchUp(repo, target, before, head, method);
  const after = target === foundBase.base && foundBase.after && !await isAncestor(root, foundBase.after, onto)
    ? foundBase.after
    : undefined;
  const livesOn = isLongLived(repo, branch);
  const commits = await isLanded(root, head, onto)
    ? []
    : await describeCommits(root, head, `^${onto}`, `^${after ?? onto}`);
  const replay = { branch, head, onto, after };
  const rebases = commits.length > 0 && await needsRebase(repo, replay, method, livesOn);
  if (rebases && options.dryRun) {
    const checkout = { ...await readCheckout(worktree.path), name: worktree.name };
    await requireSafe(checkout, { branch, head, edits: null }, { action: "rebase", commit: onto, after });
  }
  const hooks = [...hookCommands(repo, "hooks.merge.pre"), ...hookCommands(repo, "hooks.merge.post")];
  return {
    branch,
    head,
    target,
    before,
    onto,
    rebases,
    method,
    after,
    commits,
    hooks,
    keep: livesOn || !!options.keep,
  };
}

/** Work that was squashed or rebased onto the target has landed, unless it was since taken out again. */
async function isLanded(cwd: string, head: string, onto: string): Promise<boolean> {
  if ((await findLandings(cwd, [head], [onto])).get(head) !== "rewritten") return false;
  const { tree, conflicts } = await tryMerge(cwd, onto, head);
  return conflicts.length > 0 || tree === await treeOf(cwd, onto);
}

/** @throws if `method` can only be had by rewriting what must stay as it is. */
async function needsRebase(
  repo: Repository,
  replay: Replay,
  method: MergePlan["method"],
  livesOn: boolean,
): Promise<boolean> {
  const { branch, head, onto, after } = replay;
  const hint = "Add `--no-ff` to land it with a merge commit.";
  if (after === undefined || livesOn) {
    // A squash needs only the end result, so commits that would conflict one by one do not stop it.
    if (method === "squash" || await isAncestor(repo.root, onto, head)) return false;
    if (method === "merge-commit") {
      if (livesOn) return false;
      const { hasMerges, borrowed } = await inspectReplay(repo, replay);
      return !hasMerges && !borrowed;
    }
    if (livesOn) throw new GwError("protected", `Landing '${branch}' would rebase it, and it is long-lived.`, hint);
  }
  await requireOwnCommits(repo, replay, after ? "Run `gw update --stack` first." : hint);
  return true;
}

/**
 * The commit that the branch's work is put on. A branch starts from a remote's copy of its base, so it may contain
 * published commits that the local target lacks. The target takes those unchanged, and only the rest is landed.
 */
async function catchUp(
  repo: Repository,
  target: string,
  before: string,
  head: string,
  method: MergePlan["method"],
): Promise<string> {
  let onto = before;
  for (const remote of remotesOf(repo.gitConfig)) {
    const published = remoteTip(repo, target, remote);
    const shared = published && await mergeBase(repo.root, published, head);
    if (!shared || await isAncestor(repo.root, shared, onto)) continue;
    if (await isAncestor(repo.root, onto, shared)) onto = shared;
    // A fast-forward rewrites nothing.
    else if (method !== "rebase" || !await isAncestor(repo.root, onto, head)) {
      const update = remote === repo.remote ? "`gw pull`" : cmd`gw update --from ${`${remote}/${target}`}`;
      throw new GwError(
        "diverged",
        `'${target}' and '${remote}/${target}' have diverged, and this branch has commits of the second.`,
        `Run ${update} in the worktree of '${target}', then run the command again.`,
      );
    }
  }
  return onto;
}
