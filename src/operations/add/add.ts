import { firstComplaint, networkGit } from "../../git/network.ts";
import { resolveCommit } from "../../git/refs.ts";
import { takeLock, withLock } from "../../git/workspace_lock.ts";
import { beginIntent, rollBackOnFailure } from "../../history/journal.ts";
import { newBatch } from "../../history/trash/entries.ts";
import { runHooks } from "../../hooks/run.ts";
import { branchSetting, notePublishedBranches } from "../../repository/branch_config.ts";
import { requireReady } from "../../repository/match.ts";
import { refresh, refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { isIncomplete } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { deleteTree } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";
import { cmd } from "../../sys/words.ts";
import { recover } from "../recover.ts";
import { copyFiles } from "../setup/files.ts";
import { addSubmodules } from "../setup/submodules.ts";
import { interpret, planAdd, survey } from "./plan.ts";
import { checkOutFiles, runGitHook } from "./populate.ts";
import { configure, register } from "./register.ts";
import { rollBackCreation } from "./roll_back.ts";
import type { AddPlan, AddRequest, AddResult, Checkout } from "./types.ts";

export interface AddOptions {
  /** Asked when the branch already has a worktree, whether to enter it and run its hooks. */
  onExisting?: (plan: AddPlan) => Promise<boolean>;
  /** Decides what is checked out, in place of the usual rules. */
  choose?: (branch: string | null) => Promise<Checkout>;
}

/** Another gw can get in between plan and apply; the plan is then made again. */
const MAX_ATTEMPTS = 5;

/**
 * The one way in which a worktree is created: makes the branch and the folder, fills submodules, copies files and
 * runs the hooks. If the branch already has a worktree, that one is the result. Safe beside other gw processes.
 * @throws if it cannot be done; no folder, branch or record is then left behind.
 */
export async function addWorktree(repo: Repository, request: AddRequest, options: AddOptions = {}): Promise<AddResult> {
  const { branch, place } = interpret(repo, request);
  for (let attempt = 1;; attempt++) {
    await recover(
      repo,
      (intent) => intent.path === place.path || (branch !== null && intent.branch === branch && !request.force),
    );
    if (attempt > 1) await refresh(repo);
    const plan = await planAdd(repo, request, options.choose);
    const existing = repo.worktrees.find(({ path }) => plan.action === "enter" && path === plan.path);
    if (existing && (!isIncomplete(existing) || attempt === MAX_ATTEMPTS)) {
      requireReady(existing);
      if (request.repos?.length) {
        const hint = "In it, `gw repos switch --create <repos>` starts its branch in them.";
        repo.reporter.warn(`\`--repos\` has no effect, since '${existing.name}' exists.`, hint);
      }
      const result = resultOf(plan, branchSetting(repo, plan.branch, "gwBase"));
      result.entered = await options.onExisting?.(plan) ?? true;
      if (result.entered) await runHooks(repo, "hooks.enter.post", "post_enter", result);
      return result;
    }
    const result = existing ? null : await create(repo, request, plan);
    if (result) return result;
    if (attempt === MAX_ATTEMPTS) {
      throw new GwError("wrong-state", `Other processes keep changing '${plan.name}'.`, "Run the command again.");
    }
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

/** Null if the plan has been overtaken. */
async function create(repo: Repository, request: AddRequest, plan: AddPlan): Promise<AddResult | null> {
  const result = resultOf(plan, plan.config.gwBase ?? branchSetting(repo, plan.branch, "gwBase"));
  await runHooks(repo, "hooks.checkout.pre", "pre_checkout", result);
  if (!await build(repo, request, plan, result)) return null;
  if (plan.push) result.pushed = await publish(repo, plan);
  const event = plan.action === "create" || plan.action === "orphan" ? "post_new" : "post_get";
  await runHooks(repo, "hooks.checkout.post", event, result);
  await runHooks(repo, `gwt.${event}`, event, result);
  return result;
}

/** False if the plan has been overtaken. */
async function build(repo: Repository, request: AddRequest, plan: AddPlan, result: AddResult): Promise<boolean> {
  const { workspace } = repo;
  const { name, path, branch, commit } = plan;
  using lock = await takeLock(workspace);
  if (!await clearTheWay(repo, request, plan)) return false;
  using claim = beginIntent(workspace, {
    kind: "create",
    name,
    path,
    branch,
    commit,
    ownsBranch: plan.action !== "checkout",
  });
  const rollBack = async (): Promise<void> => {
    lock.release();
    await withLock(workspace, () => refresh(repo).then(() => rollBackCreation(repo, claim.intent, "delete")));
  };
  await rollBackOnFailure(claim, rollBack, async () => {
    const worktree = await register(repo, plan, request.force ?? false);
    await allFinished([
      commit && checkOutFiles(repo, worktree),
      configure(repo, plan, request.sshKey).finally(lock.release).then(() => refresh(repo)),
    ]);
    if (commit) await runGitHook(repo, worktree, commit);
    result.submodules = await addSubmodules(repo, worktree, plan, request);
    result.copied = await copyFiles(repo, worktree, plan.copy);
    deleteTree(join(worktree.gitDir, "locked"));
    repo.worktrees = repo.worktrees.map((one) => one.path === path ? { ...one, lockReason: null } : one);
  });
  return true;
}

/** Checks, under the lock, that the plan still holds, and clears the stale records that are in its way. */
async function clearTheWay(repo: Repository, request: AddRequest, plan: AddPlan): Promise<boolean> {
  await refreshWorktrees(repo);
  const { existing, leftovers } = survey(repo, request, plan.branch, interpret(repo, request).place);
  const tip = plan.branch && await resolveCommit(repo.root, `refs/heads/${plan.branch}`);
  if (existing || tip !== (plan.action === "checkout" ? plan.fastForwardFrom ?? plan.commit : null)) return false;
  for (const leftover of leftovers) {
    await (await import("../remove/clear_record.ts")).clearRecord(repo, leftover, newBatch("add"));
    repo.reporter.note(`Cleared the record of ${leftover.path}, whose folder is gone, into the trash.`);
  }
  return true;
}

/** The worktree is worth keeping without it, so a failed push is a warning. */
async function publish(repo: Repository, { path, branch }: AddPlan): Promise<boolean> {
  const [remote, ref] = [repo.remote ?? "", `refs/heads/${branch}`];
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
