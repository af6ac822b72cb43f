import { describeCommits, tryMerge } from "../../git/history.ts";
import { isAncestor, resolveCommit } from "../../git/refs.ts";
import { git } from "../../git/run.ts";
import { GwError } from "../../sys/errors.ts";
import { uninterrupted } from "../../sys/interrupt.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { withProgress } from "../../sys/reporter.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { withLock } from "../../workspace/lock.ts";
import type { Worktree } from "../../workspace/worktrees.ts";
import { hookCommands, runHooks } from "../hooks/run.ts";
import { applyRemoval, type RemovalResult, skippedResult } from "../remove/apply.ts";
import { planRemoval } from "../remove/plan.ts";
import { branchTip, findWorktree, refresh, type Repository } from "../repository.ts";
import { knownBranches } from "../start_point.ts";
import { judgeWorktrees } from "../status/judge.ts";
import { integrate } from "./integrate.ts";
import { footingOf } from "./stack.ts";
import { carrySubmodules } from "./submodules.ts";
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
  const after = target === footing.base && footing.after && !await isAncestor(repo.root, footing.after, before)
    ? footing.after
    : undefined;
  const commits = await describeCommits(repo.root, head, `^${before}`, ...after ? [`^${after}`] : []);
  return {
    branch,
    head,
    target,
    before,
    method: options.method ?? "rebase",
    after,
    commits,
    hooks: hookCommands(repo, "hooks.merge.pre"),
  };
}

/**
 * Lands a worktree's branch on its target, locally, and then removes both unless told to keep them.
 * @throws if a hook or a step fails; the target and the branch are then untouched.
 */
export async function landBranch(
  repo: Repository,
  worktree: Worktree,
  options: LandOptions = {},
): Promise<LandPlan & { landed: string; removal: RemovalResult | null }> {
  let plan = await planLanding(repo, worktree, options);
  if (plan.hooks.length) {
    await runHooks(repo, "hooks.merge.pre", "pre_merge", { ...worktree, base: plan.target });
    await refresh(repo);
    plan = await planLanding(repo, findWorktree(repo, worktree.path), options);
  }
  const { target, before } = plan;
  const holder = repo.worktrees.find((one) => one.branch === target && !one.missing);
  let landed = before;
  try {
    if (plan.commits.length) {
      landed = await withProgress(repo.reporter, "Merging", () => prepareCommit(repo, worktree, plan, options.message));
    }
    const forward = ["merge", "--ff-only", "--quiet", "--no-autostash", "--no-overwrite-ignore", landed];
    const advance = ["update-ref", "-m", `merge ${plan.branch}: Fast-forward`, `refs/heads/${target}`, landed, before];
    if (holder) await git(holder.path, forward, { config: { "submodule.recurse": "false" } });
    else await withLock(repo.workspace, () => git(repo.root, advance));
  } catch (error) {
    await uninterrupted(() => git(worktree.path, ["reset", "--quiet", "--keep", plan.head]));
    if (!(error instanceof GwError) || error.code === "interrupted") throw error;
    throw new GwError(error.code, `${error.message}\n'${target}' and '${plan.branch}' are untouched.`, error.hint, {
      cause: error,
    });
  }
  if (holder) await carrySubmodules(repo, holder, before);
  await carrySubmodules(repo, worktree, plan.head);
  await refresh(repo);
  if (options.keep) return { ...plan, landed, removal: null };

  const mergedInto = { branch: target, before, path: holder?.path ?? null, head: branchTip(repo, plan.branch) ?? "" };
  const removal = await planRemoval(repo, "merge", [{
    worktree: findWorktree(repo, worktree.path),
    deleteBranch: true,
  }], { mergedInto });
  const [removed = null] = [...await applyRemoval(repo, removal), ...removal.skipped.map(skippedResult)];
  return { ...plan, landed, removal: removed };
}

/** The commit that the target is to be advanced to. */
async function prepareCommit(
  repo: Repository,
  worktree: Worktree,
  plan: LandPlan,
  message: string | undefined,
): Promise<string> {
  const { branch, head, target, before, method, after, commits } = plan;
  const { path } = worktree;
  const conflict = (files: string[]): GwError => {
    const rebase = after
      ? cmd`git rebase --onto ${target} ${after}`
      : cmd`gw update --rebase --from ${`refs/heads/${target}`}`;
    return new GwError(
      "conflict",
      `'${branch}' conflicts with '${target}' in ${listSome(files)}.`,
      `Resolve that with ${rebase}, then run \`gw merge\` again.`,
    );
  };
  const commit = (tree: string, parents: string[], text: string): Promise<string> => {
    const sign = repo.gitConfig.isTrue("commit.gpgSign") ? ["-S"] : [];
    return git(path, ["commit-tree", ...sign, ...parents.flatMap((parent) => ["-p", parent]), tree], {
      input: `${message ?? text}\n`,
    });
  };
  // A squash needs only the end result, so commits that would conflict one by one do not stop it.
  const needsRebase = after !== undefined || (method !== "squash" && !await isAncestor(path, before, head));
  const conflicts = needsRebase
    ? await integrate(worktree, { strategy: "rebase", head, commit: before, after, onConflict: "abort" })
    : [];
  if (conflicts.length) throw conflict(conflicts);
  const tip = await resolveCommit(path, "HEAD") ?? head;
  if (method === "rebase" || tip === before) return tip;
  if (method === "merge-commit") {
    return await commit(`${tip}^{tree}`, [before, tip], `Merge branch '${branch}' into ${target}`);
  }

  const squashed = await tryMerge(path, before, tip);
  if (squashed.conflicts.length) throw conflict(squashed.conflicts);
  const subjects = commits.map(({ subject }) => `* ${subject}`).reverse().join("\n");
  const text = commits.length > 1
    ? `Squash branch '${branch}'\n\n${subjects}`
    : await git(path, ["rev-list", "-1", "--no-commit-header", "--format=%B", head]);
  return await commit(squashed.tree, [before], text.trimEnd());
}
