import type { SettingKey } from "../../config/schema.ts";
import {
  type ApplyOptions,
  applyRemoval,
  branchResult,
  placeToGo,
  plannedResult,
  refusal,
  type RemovalResult,
  skippedResult,
} from "../../operations/remove/apply.ts";
import type { RemovalPlan, Skipped } from "../../operations/remove/plan.ts";
import type { Repository } from "../../repository/repository.ts";
import { planRedirections } from "../../status/dependents.ts";
import { reportRedirections } from "../../status/describe.ts";
import { toFailure } from "../../sys/errors.ts";
import { count } from "../../sys/words.ts";
import { note, printPath, success } from "../../ui/messages.ts";
import { canAsk, display } from "../../ui/terminal.ts";
import type { SweepFlags } from "../flags/remove.ts";
import { moveShell } from "../move_shell.ts";
import { conclude } from "../output/conclude.ts";
import { describeRemoval, showRemovalPlan } from "../output/remove.ts";
import { UNDO_LAST, undoNote } from "../output/undo_note.ts";
import { narrowDown, requireConsent } from "../prompts/consent.ts";
import { sweepInBackground } from "../sweeper.ts";

export const REMOVAL_SETTINGS: SettingKey[] = ["hooks.remove.pre", "hooks.remove.post", "trashDays"];

/** Shows a plan, asks, and carries it out: what `clean` and `prune` do. `isRefusal` marks the skips that are failures. */
export async function reviewAndRemove(
  repo: Repository,
  plan: RemovalPlan,
  flags: SweepFlags,
  isRefusal: (skipped: Skipped) => boolean,
): Promise<void> {
  if (flags.interactive) {
    plan.removals = await narrowDown("Which worktrees should go?", plan.removals, (removal) => ({
      label: removal.worktree.name,
      hint: describeRemoval(removal),
    }));
    plan.branches &&= await narrowDown("Which branches should go?", plan.branches, ({ branch, why }) => ({
      label: branch,
      hint: why,
    }));
  }
  if (!flags.dryRun) {
    const { removals, branches = [] } = plan;
    // Clearing a record into the trash takes nothing from the disk, so it needs no question.
    const asks = branches.length > 0 ||
      removals.some(({ worktree, deleteBranch }) => !worktree.missing || deleteBranch || plan.options.purge);
    if (!display.quiet || (asks && !flags.yes && canAsk())) showRemovalPlan(plan, "About to remove", Deno.stderr);
    if (asks) {
      const amounts = [
        ...removals.length ? [count(removals.length, "worktree")] : [],
        ...branches.length ? [count(branches.length, "branch", "branches")] : [],
      ];
      await requireConsent(`Remove ${amounts.join(" and ")}?`, flags);
    }
  }
  await carryOut(repo, plan, { dryRun: flags.dryRun, isRefusal });
}

interface CarryOutOptions extends Pick<ApplyOptions, "justPlanned"> {
  dryRun?: boolean;
  isRefusal: (skipped: Skipped) => boolean;
  /** Failures from before there was a plan. */
  earlier?: RemovalResult[];
}

/** Applies a plan, or with `dryRun` prints it, and ends the command. */
export async function carryOut(
  repo: Repository,
  plan: RemovalPlan,
  { dryRun, isRefusal, justPlanned, earlier = [] }: CarryOutOptions,
): Promise<void> {
  if (dryRun && !display.json && (plan.removals.length || !plan.skipped.some(isRefusal))) {
    showRemovalPlan({ ...plan, skipped: plan.skipped.filter((one) => !isRefusal(one)) }, "Would remove", Deno.stdout);
  }
  for (const { worktree: { name, path } } of dryRun ? plan.removals : []) {
    reportRedirections(repo.reporter, name, planRedirections(repo, path), "planned");
  }
  const results = dryRun
    ? [...plan.removals.map(plannedResult), ...plan.branches?.map((one) => branchResult(one, "would-remove")) ?? []]
    : await removeAndTell(repo, plan, justPlanned);
  const skipped = plan.skipped.map((one) => ({
    ...skippedResult(one),
    error: isRefusal(one) ? toFailure(refusal(one)) : undefined,
  }));
  conclude(
    [...results, ...skipped, ...earlier],
    (failed) => `${failed} worktrees ${dryRun ? "would not be" : "were not"} removed.`,
  );
}

async function removeAndTell(repo: Repository, plan: RemovalPlan, justPlanned?: boolean): Promise<RemovalResult[]> {
  const current = repo.worktrees.find((worktree) => worktree.current);
  leaveCurrentFolder(repo);
  const results = await applyRemoval(repo, plan, {
    justPlanned,
    onResult: (result) => tellRemoved(repo, result, current?.path),
  });
  // A plain undo knows only the trash, and a branch alone does not go there.
  if (results.some(({ path, outcome }) => !path && outcome === "removed")) note(UNDO_LAST);
  else if (results.some(({ trash }) => trash)) note(undoNote(repo, results.length));
  sweepInBackground(repo.workspace);
  return results;
}

/** Deno cannot start a process from a folder that has been deleted. */
export function leaveCurrentFolder(repo: Repository): void {
  Deno.chdir(repo.root);
}

/**
 * Reports a removal, and takes the shell out of the worktree if it stood at `currentPath`. `target` is where it landed.
 */
export function tellRemoved(
  repo: Repository,
  result: RemovalResult,
  currentPath: string | undefined,
  target?: string,
): void {
  if (result.outcome !== "removed") return;
  if (!result.path) return success(`Deleted the branch '${result.name}'.`);
  const branch = result.branchDeleted
    ? ` and its branch${result.remoteBranchDeleted ? ", also on the remote" : ""}`
    : "";
  success(`Removed '${result.name}'${branch}.`);
  if (result.path !== currentPath) return;
  const home = placeToGo(repo, target).path;
  if (!display.json) printPath(home);
  moveShell(home);
}
