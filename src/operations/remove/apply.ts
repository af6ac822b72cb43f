// Removing worktrees, for `gw remove`, `clean`, `prune` and `merge`. `select.ts` picks the candidates, and `plan.ts`
// has each judged and sorts out those that may go. This file then checks each again, since the user may have typed on,
// and moves it to the trash. Only `--purge` deletes anything.

import { listWorktreeHeads } from "../../git/read/checkout.ts";
import { hookCommands, runHooks } from "../../hooks/run.ts";
import { removalProtection } from "../../repository/protection.ts";
import {
  homeWorktree,
  readyWorktreeOf,
  refresh,
  refreshWorktrees,
  type Repository,
} from "../../repository/repository.ts";
import type { TrashEntry } from "../../repository/trash_manifest.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { describeProcesses } from "../../status/describe.ts";
import { findProcessesIn } from "../../status/in_use.ts";
import { type Failure, GwError, isDiskFull, toFailure } from "../../sys/errors.ts";
import { bestEffort, deleteTree, realPath } from "../../sys/files.ts";
import { basename } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { HOOKS_STAY, type Locked, lockRepository, type Transaction } from "../../transaction/changes/change.ts";
import { changedMeanwhile } from "../../transaction/changes/checkout/checkout.ts";
import { trashWorktree } from "../../transaction/changes/remove.ts";
import { pushBranchDeletion } from "../../transaction/push.ts";
import { transact } from "../../transaction/transaction.ts";
import { amendManifest, deletedRemoteNote, newLabel } from "../../transaction/trash/entries.ts";
import { expireTrash, purge } from "../../transaction/trash/inventory.ts";
import { deleteFinishedBranch, type FinishedBranch } from "./branches.ts";
import { planAgain, type Removal, type RemovalPlan, type Skipped } from "./plan.ts";
import { stopProcesses } from "./stop.ts";

/** What happened, or would happen, to one worktree. */
export interface RemovalResult {
  name: string;
  path: string;
  branch: string | null;
  outcome: "removed" | "would-remove" | "skipped" | "failed";
  branchDeleted: boolean;
  remoteBranchDeleted: boolean;
  /** The id of its trash entry. */
  trash: string | null;
  /** With `stop`, the processes that were ended. */
  stopped?: { pid: number; name: string }[];
  /** Why it was skipped. */
  reason?: string;
  /** Set when it was refused or failed, or when its remote branch could not be deleted. */
  error?: Failure;
}

export function plannedResult(
  { worktree: { name, path, branch }, deleteBranch, remoteBranch }: Removal,
): RemovalResult {
  return {
    name,
    path,
    branch,
    outcome: "would-remove",
    branchDeleted: deleteBranch,
    remoteBranchDeleted: remoteBranch !== null,
    trash: null,
  };
}

/** A branch that has no worktree has an empty path. */
export function branchResult({ branch }: FinishedBranch, outcome: RemovalResult["outcome"]): RemovalResult {
  const branchDeleted = outcome !== "failed";
  return { name: branch, path: "", branch, outcome, branchDeleted, remoteBranchDeleted: false, trash: null };
}

export function skippedResult(skipped: Skipped): RemovalResult {
  const { worktree: { name, path, branch }, reason } = skipped;
  return {
    name,
    path,
    branch,
    outcome: "skipped",
    branchDeleted: false,
    remoteBranchDeleted: false,
    trash: null,
    reason,
  };
}

export function refusal({ worktree, code, reason, hint }: Skipped): GwError {
  return new GwError(
    code,
    `Cannot remove '${worktree.name}': ${code === "unsaved-work" ? "it holds unsaved work: " : ""}${reason}.`,
    hint,
  );
}

export interface ApplyOptions {
  onResult?: (result: RemovalResult) => void;
  /** Nothing has happened since the plan was made, so for a lone worktree that was the check just before it goes. */
  justPlanned?: boolean;
}

/** Carries a plan out, and checks each worktree again just before it goes. One failure does not stop the others. */
export async function applyRemoval(
  repo: Repository,
  plan: RemovalPlan,
  options: ApplyOptions = {},
): Promise<RemovalResult[]> {
  const results = await transact(repo, plan.command, (transaction) => removeAll(transaction, plan, options));
  await runRemovalHooks(repo, plan, results);
  return results;
}

/** Runs the `remove.post` hooks, once the operation is over. */
export async function runRemovalHooks(repo: Repository, plan: RemovalPlan, results: RemovalResult[]): Promise<void> {
  for (const { worktree, status } of plan.removals) {
    const isRemoved = results.some(({ path, outcome }) => path === worktree.path && outcome === "removed");
    if (isRemoved && !worktree.missing) await runHooks(repo, "hooks.remove.post", "post_remove", status);
  }
}

/** As `applyRemoval`, as a part of `operation`. */
export async function removeAll(
  transaction: Transaction,
  plan: RemovalPlan,
  { onResult, justPlanned }: ApplyOptions = {},
): Promise<RemovalResult[]> {
  const { repo } = transaction;
  if (plan.removals.length) await expireTrash(repo);
  // From here on, each removal reads only its own worktree again.
  if (plan.removals.length > 1) await refreshWorktrees(repo);
  const isChecked = justPlanned && plan.removals.length + plan.skipped.length === 1 && !plan.options.purge;
  const results: RemovalResult[] = [];
  for (const removal of plan.removals) {
    repo.reporter.progress("Removing", results.length, plan.removals.length);
    const result: RemovalResult = {
      ...plannedResult(removal),
      outcome: "failed",
      branchDeleted: false,
      remoteBranchDeleted: false,
    };
    try {
      await removeOne(transaction, plan, isChecked ? removal : await checkAgain(repo, plan, removal), result);
    } catch (error) {
      result.error = toFailure(error);
    }
    results.push(result);
    onResult?.(result);
  }
  repo.reporter.progress("Removing", 1, 1);
  for (const finished of plan.branches ?? []) {
    const result = await transaction.allOrNothing((part) => deleteFinishedBranch(part, finished))
      .then(() => branchResult(finished, "removed"))
      .catch((error) => ({ ...branchResult(finished, "failed"), error: toFailure(error) }));
    results.push(result);
    onResult?.(result);
  }
  return results;
}

async function removeOne(
  transaction: Transaction,
  plan: RemovalPlan,
  removal: Removal,
  result: RemovalResult,
): Promise<void> {
  const { repo } = transaction;
  const { path, missing, current } = removal.worktree;
  if (!missing && hookCommands(repo, "hooks.remove.pre").length) {
    await runHooks(repo, "hooks.remove.pre", "pre_remove", removal.status);
    removal = await checkAgain(repo, plan, removal);
  }
  if (!missing && plan.options.stop) {
    result.stopped = await stopUsers(repo, removal.worktree);
    // A process may save its state as it ends.
    if (result.stopped.length) removal = await checkAgain(repo, plan, removal);
  }
  if (
    !missing &&
    ["hooks.remove.pre" as const, "hooks.remove.post" as const].some((key) => hookCommands(repo, key).length)
  ) {
    transaction.note(HOOKS_STAY);
  }
  const { deleteBranch, remoteBranch } = removal;
  const entry = await transaction.allOrNothing(async (part) => {
    const checked = await part.hold(path) ? await checkAgain(repo, plan, removal) : removal;
    using locked = await lockRepository(part);
    return await takeAway(locked, plan, checked);
  });
  if (current) transaction.concerns(placeToGo(repo, plan.options.mergedInto?.branch));
  Object.assign(result, { outcome: "removed", branchDeleted: deleteBranch, trash: entry.id });
  if (plan.options.purge || remoteBranch) transaction.letChangesStand();
  if (plan.options.purge) {
    await purge(repo.workspace, entry.id);
    result.trash = null;
  }
  if (remoteBranch && entry.branch) {
    await pushBranchDeletion(transaction, remoteBranch.remote, entry.branch, remoteBranch.commit).catch((error) => {
      // Or undo would say that it was deleted.
      if (result.trash) bestEffort(() => amendManifest(repo.workspace, entry.id, { deletedRemote: undefined }));
      throw error;
    });
    result.remoteBranchDeleted = true;
    transaction.note(deletedRemoteNote(remoteBranch, entry.branch));
  }
}

async function stopUsers(repo: Repository, worktree: Worktree): Promise<{ pid: number; name: string }[]> {
  const find = async () => (await findProcessesIn(repo, [worktree])).get(worktree) ?? [];
  const { stopped, survivors } = await stopProcesses(find);
  if (survivors.length) {
    repo.reporter.warn(`Could not end ${describeProcesses(survivors)} in '${worktree.name}'.`, "End it yourself.");
  }
  return stopped.map(({ pid, name }) => ({ pid, name }));
}

/** Where the shell goes when its worktree is removed: to where the work has landed, if it has. */
export function placeToGo(repo: Repository, target: string | null = null): { name: string; path: string } {
  return readyWorktreeOf(repo.worktrees, target) ?? homeWorktree(repo) ??
    { name: basename(repo.root), path: repo.root };
}

/** Looks once more at what another gw may have changed while this one waited for the lock. */
async function takeAway(locked: Locked, plan: RemovalPlan, removal: Removal): Promise<TrashEntry> {
  const { transaction, repo } = locked;
  const { deleteBranch, ignored, remoteBranch } = removal;
  const only = narrowedTo(plan, removal);
  await refreshWorktrees(repo, only);
  const worktree = sameWorktree(repo, removal);
  const protection = removalProtection(repo, worktree);
  if (protection) throw refusal({ worktree, code: "protected", ...protection });
  if (deleteBranch && await isBranchShared(repo, worktree, only !== undefined)) throw changedMeanwhile(worktree.name);
  const { mergedInto } = plan.options;
  const options = {
    label: newLabel(transaction),
    deleteBranch,
    ignored,
    deletedRemote: remoteBranch ?? undefined,
    mergedInto,
  };
  try {
    return await trashWorktree(locked, worktree, options);
  } catch (cause) {
    if (!isDiskFull(cause) || worktree.missing) throw cause;
    if (!plan.options.purge) {
      const hint = `\`gw trash empty\` frees space; ${cmd`gw remove --purge ${worktree.name}`} deletes it for good.`;
      throw new GwError("file-system", `The disk is too full to move '${worktree.name}' to the trash.`, hint, {
        cause,
      });
    }
    // The folder is to go for good anyway, and that makes room for the rest.
    deleteTree(worktree.path);
    return await trashWorktree(locked, { ...worktree, missing: true }, options);
  }
}

/** The user may have typed on while the question stood, or while a hook ran. */
async function checkAgain(repo: Repository, plan: RemovalPlan, planned: Removal): Promise<Removal> {
  const { options } = plan;
  await refresh(repo, narrowedTo(plan, planned));
  const target = { worktree: sameWorktree(repo, planned), deleteBranch: planned.deleteBranch };
  const { removals: [removal], skipped: [skipped] } = await planAgain(repo, plan, target);
  if (skipped) throw refusal(skipped);
  const summary = (one?: Removal): string =>
    JSON.stringify([one?.remoteBranch, options.purge && [one?.status.head, one?.status.unsaved]]);
  // What cannot be undone must be exactly what was agreed to.
  if (!removal || summary(removal) !== summary(planned)) throw changedMeanwhile(planned.worktree.name);
  return removal;
}

/** Reading all worktrees again for each of many would take a time that grows with their square. */
function narrowedTo({ removals }: RemovalPlan, { worktree }: Removal): string | undefined {
  return removals.length > 1 ? worktree.path : undefined;
}

/** Whether another worktree has the branch too. If the others have not just been read, git is asked. */
async function isBranchShared(repo: Repository, worktree: Worktree, asksGit: boolean): Promise<boolean> {
  if (repo.worktrees.some((other) => other !== worktree && other.branch === worktree.branch)) return true;
  const heads = asksGit ? await listWorktreeHeads(repo.root) : [];
  return heads.some(({ path, head }) =>
    head === `ref: refs/heads/${worktree.branch}` && realPath(path) !== worktree.path
  );
}

function sameWorktree(repo: Repository, planned: Removal): Removal["worktree"] {
  const { path, branch, missing } = planned.worktree;
  const worktree = repo.worktrees.find((one) => one.path === path);
  if (worktree?.branch !== branch || worktree.missing !== missing) throw changedMeanwhile(planned.worktree.name);
  return worktree;
}
