import { firstComplaint } from "../../git/failure.ts";
import { networkGit } from "../../git/read/network.ts";
import { git } from "../../git/run.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { hookCommands, runHooks } from "../../hooks/run.ts";
import { removalProtection } from "../../repository/protection.ts";
import { homeWorktree, refresh, refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { type Failure, GwError, isDiskFull, toFailure } from "../../sys/errors.ts";
import { bestEffort, deleteTree } from "../../sys/files.ts";
import { basename } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { HOOKS_STAY, type Transaction } from "../../transaction/changes/change.ts";
import { changedMeanwhile } from "../../transaction/changes/checkout/hold.ts";
import { transact } from "../../transaction/transaction.ts";
import { amendManifest, deletedRemoteNote, newLabel, type TrashEntry } from "../../transaction/trash/entries.ts";
import { expireTrash, purgeEntries } from "../../transaction/trash/inventory.ts";
import { trashWorktree } from "../../transaction/trash/put.ts";
import { planRemoval, type Removal, type RemovalPlan, type Skipped } from "./plan.ts";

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
  await (results.some(({ branchDeleted }) => branchDeleted) ? refresh : refreshWorktrees)(repo);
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
  if (
    !missing &&
    ["hooks.remove.pre" as const, "hooks.remove.post" as const].some((key) => hookCommands(repo, key).length)
  ) {
    transaction.note(HOOKS_STAY);
  }
  const { deleteBranch, remoteBranch } = removal;
  const entry = await transaction.allOrNothing(async (part) => {
    const checked = await part.hold(path) ? await checkAgain(repo, plan, removal) : removal;
    return await withLock(repo.workspace, () => takeAway(part, plan, checked));
  });
  // The shell goes there.
  if (current) transaction.concerns(homeWorktree(repo) ?? { name: basename(repo.root), path: repo.root });
  Object.assign(result, { outcome: "removed", branchDeleted: deleteBranch, trash: entry.id });
  if (plan.options.purge || remoteBranch) transaction.keepChanges();
  if (plan.options.purge) {
    await purgeEntries(repo, [entry.id]);
    result.trash = null;
  }
  if (remoteBranch && entry.branch) {
    await deleteRemoteBranch(repo, remoteBranch.remote, entry.branch, remoteBranch.commit).catch((error) => {
      // Or undo would say that it was deleted.
      if (result.trash) bestEffort(() => amendManifest(repo.workspace, entry.id, { deletedRemote: undefined }));
      throw error;
    });
    result.remoteBranchDeleted = true;
    transaction.note(deletedRemoteNote(remoteBranch, entry.branch));
  }
}

/** Needs the lock, under which it looks at what another gw may have changed while this one waited for it. */
async function takeAway(transaction: Transaction, plan: RemovalPlan, removal: Removal): Promise<TrashEntry> {
  const { repo } = transaction;
  const { deleteBranch, ignored, remoteBranch } = removal;
  await refreshWorktrees(repo);
  const worktree = sameWorktree(repo, removal);
  const protection = removalProtection(repo, worktree);
  if (protection) throw refusal({ worktree, code: "protected", ...protection });
  if (deleteBranch && repo.worktrees.some((other) => other !== worktree && other.branch === worktree.branch)) {
    throw changedMeanwhile(worktree.name);
  }
  const { mergedInto, purge } = plan.options;
  const options = {
    label: newLabel(transaction),
    deleteBranch,
    ignored,
    deletedRemote: remoteBranch ?? undefined,
    mergedInto,
  };
  try {
    return await trashWorktree(transaction, worktree, options);
  } catch (cause) {
    if (!isDiskFull(cause) || worktree.missing) throw cause;
    if (!purge) {
      const hint = `\`gw trash empty\` frees space; ${cmd`gw remove --purge ${worktree.name}`} deletes it for good.`;
      throw new GwError("file-system", `The disk is too full to move '${worktree.name}' to the trash.`, hint, {
        cause,
      });
    }
    // The folder is to go for good anyway, and that makes room for the rest.
    deleteTree(worktree.path);
    return await trashWorktree(transaction, { ...worktree, missing: true }, options);
  }
}

/** The user may have typed on while the question stood, or while a hook ran. */
async function checkAgain(repo: Repository, { command, options }: RemovalPlan, planned: Removal): Promise<Removal> {
  await refresh(repo);
  const target = { worktree: sameWorktree(repo, planned), deleteBranch: planned.deleteBranch };
  const { removals: [removal], skipped: [skipped] } = await planRemoval(repo, command, [target], options);
  if (skipped) throw refusal(skipped);
  const summary = (one?: Removal): string =>
    JSON.stringify([one?.remoteBranch, options.purge && [one?.status.head, one?.status.unsaved]]);
  // What cannot be undone must be exactly what was agreed to.
  if (!removal || summary(removal) !== summary(planned)) throw changedMeanwhile(planned.worktree.name);
  return removal;
}

function sameWorktree(repo: Repository, planned: Removal): Removal["worktree"] {
  const { path, branch, missing } = planned.worktree;
  const worktree = repo.worktrees.find((one) => one.path === path);
  if (worktree?.branch !== branch || worktree.missing !== missing) throw changedMeanwhile(planned.worktree.name);
  return worktree;
}

async function deleteRemoteBranch(repo: Repository, remote: string, branch: string, commit: string): Promise<void> {
  const ref = `refs/heads/${branch}`;
  const pushed = await networkGit(repo.root, ["push", `--force-with-lease=${ref}:${commit}`, "--", remote, `:${ref}`]);
  if (!pushed.ok) {
    const moved = /stale info/.test(pushed.stderr);
    const why = moved
      ? "it has changed there since it was last fetched"
      : pushed.stderr.match(/rejected\].*\((.*)\)/)?.[1] ?? firstComplaint(pushed);
    const hint = `${moved ? "Fetch it and look first. " : ""}${cmd`git push ${remote} --delete ${branch}`} deletes it.`;
    throw new GwError(moved ? "diverged" : "unreachable", `The branch '${branch}' stays on ${remote}: ${why}.`, hint);
  }
  // Git drops this itself only where a refspec covers it.
  await git(repo.root, ["update-ref", "-d", `refs/remotes/${remote}/${branch}`]);
}
