import { firstComplaint, networkGit } from "../../git/network.ts";
import { resolveCommit, shortId } from "../../git/refs.ts";
import { takeLock, withLock } from "../../git/workspace_lock.ts";
import { HOOKS_STAY, type Operation } from "../../history/operation.ts";
import { startBackgroundHooks } from "../../hooks/background.ts";
import { runHooks } from "../../hooks/run.ts";
import { followWithSubmodules } from "../../integrate/follow.ts";
import { holdCheckout } from "../../integrate/hold.ts";
import { integrate } from "../../integrate/integrate.ts";
import { branchSetting, notePublishedBranches } from "../../repository/branch_config.ts";
import { noteSuperproject } from "../../repository/choose_place.ts";
import { requireReady } from "../../repository/match.ts";
import { pushRemote } from "../../repository/remote.ts";
import { findWorktree, refresh, refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { deleteTree, isOccupied } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { isWithin, join } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";
import { cmd } from "../../sys/words.ts";
import { copyFiles } from "../setup/files.ts";
import { addSubmodules } from "../setup/submodules.ts";
import { recover, runOperation } from "../undo/run_operation.ts";
import { type Choose, planAdd } from "./plan.ts";
import { checkOutFiles, runGitHook } from "./populate.ts";
import { configure, makeBranch, registerWorktree } from "./register.ts";
import type { AddPlan, AddRequest, AddResult } from "./types.ts";

export interface AddOptions {
  /** Asked when the branch already has a worktree, whether to enter it and run its hooks. */
  onExisting?: (plan: AddPlan) => Promise<boolean>;
  choose?: Choose;
  /** Its name in the history. */
  command?: string;
}

/** Another gw can get in between plan and apply; the plan is then made again. */
const MAX_ATTEMPTS = 5;

/**
 * The one way in which a worktree is created: makes the branch and the folder, fills submodules, copies files and
 * runs the hooks. If the branch already has a worktree, that one is the result. Safe beside other gw processes.
 * @throws if it cannot be done; no folder, branch or record is then left behind.
 */
export async function addWorktree(repo: Repository, request: AddRequest, options: AddOptions = {}): Promise<AddResult> {
  noteSuperproject(repo);
  for (let attempt = 1;; attempt++) {
    await recover(repo);
    const plan = await planAdd(repo, request, options.choose);
    const result = await runOperation(
      repo,
      options.command ?? "add",
      (operation) => plan.action === "enter" ? enter(operation, plan, options) : create(operation, plan),
    );
    if (result && !result.created && request.repos?.length) {
      const hint = "In it, `gw repos switch --create <repos>` starts its branch in them.";
      repo.reporter.warn(`\`--repos\` has no effect, since '${result.name}' exists.`, hint);
    }
    if (result) return result;
    await refresh(repo);
    if (attempt < MAX_ATTEMPTS) continue;
    repo.worktrees.filter(({ path }) => path === plan.path).forEach(requireReady);
    throw new GwError("wrong-state", `Other processes keep changing '${plan.name}'.`, "Run the command again.");
  }
}

function resultOf({ action, name, path, branch, from, commit }: AddPlan, base: string | null): AddResult {
  return {
    action,
    name,
    path,
    branch,
    from,
    head: commit,
    created: action !== "enter",
    entered: false,
    base,
    copied: [],
    submodules: [],
    pushed: false,
  };
}

/** Null if another gw was still making it. */
async function enter(operation: Operation, plan: AddPlan, { onExisting }: AddOptions): Promise<AddResult | null> {
  const { repo } = operation;
  const worktree = findWorktree(repo, plan.path);
  if (isIncomplete(worktree)) return await operation.hold(worktree.path).then(() => null);
  const result = resultOf(plan, branchSetting(repo, plan.branch, "gwBase"));
  result.entered = await onExisting?.(plan) ?? true;
  if (!result.entered) return result;
  if (plan.fastForwardFrom && !await fastForward(operation, worktree, plan)) result.head = plan.fastForwardFrom;
  if (Object.keys(plan.config).length) await withLock(repo.workspace, () => configure(operation, plan));
  operation.keepChanges();
  await runHooks(repo, "hooks.enter.post", "post_enter", result);
  return result;
}

/** The worktree is worth entering without the new commits, so a failure is a warning. */
async function fastForward(
  outer: Operation,
  worktree: Worktree,
  { commit, fastForwardFrom: head }: AddPlan,
): Promise<boolean> {
  const { reporter } = outer.repo;
  try {
    await outer.attempt(async (operation) => {
      const checkout = await holdCheckout(operation, worktree, { branch: worktree.branch, head });
      await integrate(operation, checkout, { action: "fast-forward", commit: commit ?? "" });
      await followWithSubmodules(operation, worktree, head ?? "");
    });
    reporter.note(`Fast-forwarded '${worktree.name}' to ${shortId(commit ?? "")}.`);
    return true;
  } catch (error) {
    const { code, message, hint } = toFailure(error);
    const remedy = code === "git-failed" ? "Commit or stash your changes, then run the command again." : hint;
    reporter.warn(`'${worktree.name}' has new commits, which could not be brought in: ${message}`, remedy);
    return false;
  }
}

/** Null if the plan has been overtaken. */
async function create(operation: Operation, plan: AddPlan): Promise<AddResult | null> {
  const { repo } = operation;
  const result = resultOf(plan, plan.config.gwBase ?? branchSetting(repo, plan.branch, "gwBase"));
  await runHooks(repo, "hooks.checkout.pre", "pre_checkout", result);
  if (!await operation.attempt((part) => build(part, plan, result))) return null;
  operation.keepChanges();
  if (plan.push) result.pushed = await publish(repo, plan);
  if (result.pushed) operation.note(`'${plan.branch}' was pushed, and stays on the remote.`);
  if (plan.hooks.length) operation.note(HOOKS_STAY);
  const event = plan.action === "create" || plan.action === "orphan" ? "post_new" : "post_get";
  await runHooks(repo, "hooks.checkout.post", event, result);
  await runHooks(repo, `gwt.${event}`, event, result);
  await startBackgroundHooks(repo, result);
  return result;
}

/** False if the plan has been overtaken. */
async function build(operation: Operation, plan: AddPlan, result: AddResult): Promise<boolean> {
  const { repo } = operation;
  const { path, commit } = plan;
  using lock = await takeLock(repo.workspace);
  if (!await clearTheWay(operation, plan)) return false;
  await makeBranch(operation, plan);
  const worktree = await registerWorktree(operation, plan);
  operation.concerns(plan);
  await allFinished([
    commit && checkOutFiles(repo, worktree),
    configure(operation, plan).finally(lock.release).then(() => refresh(repo)),
  ]);
  if (commit) await runGitHook(repo, worktree, commit);
  result.submodules = await addSubmodules(repo, worktree, plan);
  result.copied = await copyFiles(repo, worktree, plan.copy);
  deleteTree(join(worktree.gitDir, "locked"));
  repo.worktrees = repo.worktrees.map((one) => one.path === path ? { ...one, lockReason: null } : one);
  return true;
}

/** Checks, under the lock, that the plan still holds, and clears the stale records that are in its way. */
async function clearTheWay(operation: Operation, plan: AddPlan): Promise<boolean> {
  const { repo } = operation;
  const { path, branch } = plan;
  const known = repo.worktrees.map(({ path }) => path);
  await refreshWorktrees(repo);
  const leftovers = repo.worktrees.filter((one) => one.missing && plan.leftovers.includes(one.path));
  const isInTheWay = (one: Worktree): boolean =>
    one.path === path || (branch !== null && one.branch === branch && !plan.force) ||
    (!known.includes(one.path) && isWithin(one.path.toLowerCase(), path.toLowerCase()));
  const tip = branch && await resolveCommit(repo.root, `refs/heads/${branch}`);
  if (
    isOccupied(path) || repo.worktrees.some((one) => !leftovers.includes(one) && isInTheWay(one)) ||
    tip !== (plan.action === "checkout" ? plan.fastForwardFrom ?? plan.commit : null)
  ) return false;
  for (const leftover of leftovers) {
    await (await import("../remove/clear_record.ts")).clearRecord(operation, leftover, "add");
    repo.reporter.note(`Cleared the record of ${leftover.path}, whose folder is gone, into the trash.`);
  }
  return true;
}

/** The worktree is worth keeping without it, so a failed push is a warning. */
async function publish(repo: Repository, { path, branch }: AddPlan): Promise<boolean> {
  const [remote, ref] = [pushRemote(repo.gitConfig, branch, repo.remote) ?? "", `refs/heads/${branch}`];
  const pushed = await withProgress(
    repo.reporter,
    `Pushing to ${remote}`,
    () => networkGit(path, ["push", "--", remote, `${ref}:${ref}`]),
  );
  if (!pushed.ok) {
    const why = pushed.stderr.match(/rejected\].*\((.*)\)/)?.[1] ?? firstComplaint(pushed);
    repo.reporter.warn(
      `Could not push '${branch}': ${why}`,
      `${cmd`git push -u ${remote} ${branch ?? ""}`} tries again.`,
    );
    return false;
  }
  await refresh(repo);
  notePublishedBranches(repo);
  return true;
}
