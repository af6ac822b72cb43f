import { tryMerge } from "../../git/commits.ts";
import { resolveCommit } from "../../git/refs.ts";
import { git, tryGit } from "../../git/run.ts";
import { withLock } from "../../git/workspace_lock.ts";
import { runHooks } from "../../hooks/run.ts";
import { integrate } from "../../integrate/integrate.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { branchTip, findWorktree, refresh, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { uninterrupted } from "../../sys/interrupt.ts";
import { withProgress } from "../../sys/reporter.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { applyRemoval, type RemovalResult, skippedResult } from "../remove/apply.ts";
import { planRemoval } from "../remove/plan.ts";
import { warnOfLeftOut } from "../update/rewriting.ts";
import { carrySubmodules } from "../update/submodules.ts";
import { type MergeOptions, type MergePlan, planMerge } from "./plan.ts";

/**
 * Lands a worktree's branch on its target, locally, and then removes both unless told to keep them.
 * @throws if a hook or a step fails; the target and the branch are then untouched.
 */
export async function mergeBranch(
  repo: Repository,
  worktree: Worktree,
  options: MergeOptions = {},
): Promise<MergePlan & { landed: string; removal: RemovalResult | null }> {
  let plan = await planMerge(repo, worktree, options);
  if (plan.hooks.length) {
    await runHooks(repo, "hooks.merge.pre", "pre_merge", { ...worktree, base: plan.target });
    await refresh(repo);
    plan = await planMerge(repo, findWorktree(repo, worktree.path), options);
  }
  const { target, before, onto } = plan;
  const holder = repo.worktrees.find((one) => one.branch === target && !one.missing);
  let landed = onto;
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
  // The trash is to hold the branch as the user left it.
  if (plan.rebases && !plan.keep) await tryGit(worktree.path, ["reset", "--quiet", "--keep", plan.head]);
  if (target === branchSetting(repo, plan.branch, "gwBase")) await warnOfLeftOut(repo, plan, `'${target}'`);
  await carrySubmodules(repo, worktree, plan.head);
  await refresh(repo);
  if (plan.keep) return { ...plan, landed, removal: null };

  const mergedInto = { branch: target, before: onto, after: landed, head: branchTip(repo, plan.branch) ?? "" };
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
  plan: MergePlan,
  message: string | undefined,
): Promise<string> {
  const { branch, head, target, onto, method, rebases, after, commits } = plan;
  const { path } = worktree;
  const conflict = (files: string[], otherwise = ""): GwError => {
    const update = after
      ? cmd`git rebase --onto ${target} ${after}`
      : cmd`gw update ${rebases ? "--rebase" : "--merge"} --from ${`refs/heads/${target}`}`;
    return new GwError(
      "conflict",
      `'${branch}' conflicts with '${target}' in ${listSome(files)}.`,
      `Resolve that with ${update}, then run \`gw merge\` again.${otherwise}`,
    );
  };
  const commit = (tree: string, parents: string[], text: string): Promise<string> => {
    const sign = repo.gitConfig.isTrue("commit.gpgSign") ? ["-S"] : [];
    return git(path, ["commit-tree", ...sign, ...parents.flatMap((parent) => ["-p", parent]), tree], {
      input: `${message ?? text}\n`,
    });
  };
  const conflicts = rebases
    ? await integrate(worktree, { strategy: "rebase", head, commit: onto, after, onConflict: "abort" })
    : [];
  // A merge commit can do without the rebase, and needs only the end results to fit.
  if (conflicts.length && (method === "rebase" || after)) {
    const fits = !after && !(await tryMerge(path, onto, head)).conflicts.length;
    throw conflict(
      conflicts,
      fits ? " Only its earlier commits conflict, so `--no-ff` or `--squash` lands it as it is." : "",
    );
  }
  const tip = await resolveCommit(path, "HEAD") ?? head;
  if (method === "rebase" || tip === onto) return tip;

  const merged = await tryMerge(path, onto, tip);
  if (merged.conflicts.length) throw conflict(merged.conflicts);
  if (method === "merge-commit") {
    return await commit(merged.tree, [onto, tip], `Merge branch '${branch}' into ${target}`);
  }
  const subjects = commits.map(({ subject }) => `* ${subject}`).reverse().join("\n");
  const text = commits.length > 1
    ? `Squash branch '${branch}'\n\n${subjects}`
    : await git(path, ["rev-list", "-1", "--no-commit-header", "--format=%B", head]);
  return await commit(merged.tree, [onto], text.trimEnd());
}
