import type { Command } from "@commander-js/extra-typings";
import type { SettingKey } from "../../config/schema.ts";
import { toFailure } from "../../sys/errors.ts";
import { count } from "../../sys/words.ts";
import { ago } from "../../ui/format.ts";
import { explain, note, print, printPath, success } from "../../ui/messages.ts";
import { chooseMany } from "../../ui/questions.ts";
import { canAsk, display, printable } from "../../ui/terminal.ts";
import { pad, widthOf } from "../../ui/width.ts";
import {
  type ApplyOptions,
  applyRemoval,
  plannedResult,
  refusal,
  type RemovalResult,
  skippedResult,
} from "../../worktree/remove/apply.ts";
import type { Removal, RemovalPlan, Skipped } from "../../worktree/remove/plan.ts";
import { homeWorktree, type Repository } from "../../worktree/repository.ts";
import { moveShell } from "../move_shell.ts";
import { conclude } from "./conclude.ts";
import { answered, requireConsent, requireTerminal } from "./consent.ts";
import { days } from "./option_values.ts";
import { sweepInBackground } from "./sweeper.ts";
import { undoNote } from "./undo_note.ts";

export const REMOVAL_SETTINGS: SettingKey[] = ["hooks.remove.pre", "trashDays"];

export type SweepFlags = {
  dryRun?: true;
  yes?: true;
  interactive?: boolean;
  force?: true;
  purge?: true;
  olderThan?: number;
  useAutocleanThreshold?: true;
};

/** Adds the flags that `clean` and `prune` share. */
export function withSweepFlags(command: Command): Command<[], SweepFlags> {
  return command
    .option("-n, --dry-run", "show the plan and change nothing")
    .option("-y, --yes", "go ahead without asking")
    .option("-i, --interactive", "choose from a list which of them go")
    .option("-f, --force", "take unsaved work too; it goes to the trash")
    .option("--purge", "skip the trash; this cannot be undone")
    .option("--older-than <days>", "spare those used within this many days", days)
    .option("--use-autoclean-threshold", "spare those used within cleanThreshold days");
}

export function ageLimit(repo: Repository, flags: SweepFlags): number | undefined {
  return flags.olderThan ?? (flags.useAutocleanThreshold ? repo.settings.cleanThreshold : undefined);
}

function details({ status, deleteBranch, remoteBranch, worktree }: Removal): string {
  return [
    worktree.missing ? "its folder is gone" : `used ${ago(status.lastUsed)}`,
    ...status.states.filter((word) => ["merged", "gone", "new"].includes(word)),
    ...status.unsaved,
    ...deleteBranch ? [remoteBranch ? `with its branch, also on ${remoteBranch.remote}` : "with its branch"] : [],
  ].join(", ");
}

function describePlan({ removals, skipped, options }: RemovalPlan, verb: string): string[] {
  const width = Math.min(32, Math.max(...[...removals, ...skipped].map(({ worktree }) => widthOf(worktree.name))));
  const rows = <T extends Removal | Skipped>(title: string, items: T[], text: (item: T) => string): string[] =>
    items.length
      ? [title, ...items.map((item) => `  ${pad(printable(item.worktree.name), width)}  ${text(item)}`)]
      : [];
  return [
    ...removals.length ? [] : ["Nothing to remove."],
    ...rows(
      `${verb} ${count(removals.length, "worktree")}${options.purge ? " for good, skipping the trash" : ""}:`,
      removals,
      details,
    ),
    ...rows(`Skipping ${skipped.length}:`, skipped, ({ reason }) => reason),
    ...removals.flatMap(({ notes }) => notes),
  ];
}

/** Shows a plan, asks, and carries it out: what `clean` and `prune` do. `isRefusal` marks the skips that are failures. */
export async function reviewAndRemove(
  repo: Repository,
  plan: RemovalPlan,
  flags: SweepFlags,
  isRefusal: (skipped: Skipped) => boolean,
): Promise<void> {
  if (flags.interactive && plan.removals.length) {
    requireTerminal("Leave out `--interactive`, and add `--yes`.");
    const choices = plan.removals.map((removal) => ({
      value: removal,
      label: removal.worktree.name,
      hint: details(removal),
    }));
    plan.removals = answered(await chooseMany("Which worktrees should go?", choices));
  }
  if (!flags.dryRun) {
    // Clearing a record into the trash takes nothing from the disk, so it needs no question.
    const asks = plan.removals.some(({ worktree, deleteBranch }) =>
      !worktree.missing || deleteBranch || plan.options.purge
    );
    (asks && !flags.yes && canAsk() ? explain : note)(describePlan(plan, "About to remove").join("\n"));
    if (asks) {
      await requireConsent(`Remove ${count(plan.removals.length, "worktree")}?`, { yes: flags.yes, spelledOut: true });
    }
  }
  await carryOut(repo, plan, { dryRun: flags.dryRun, isRefusal });
}

interface Manner extends Pick<ApplyOptions, "justPlanned"> {
  dryRun?: boolean;
  isRefusal: (skipped: Skipped) => boolean;
  /** Failures from before there was a plan. */
  earlier?: RemovalResult[];
}

/** Applies a plan, or with `dryRun` prints it, and ends the command. */
export async function carryOut(
  repo: Repository,
  plan: RemovalPlan,
  { dryRun, isRefusal, justPlanned, earlier = [] }: Manner,
): Promise<void> {
  if (dryRun && !display.json && (plan.removals.length || !plan.skipped.some(isRefusal))) {
    print(...describePlan({ ...plan, skipped: plan.skipped.filter((one) => !isRefusal(one)) }, "Would remove"));
  }
  const results = dryRun ? plan.removals.map(plannedResult) : await removeAndTell(repo, plan, justPlanned);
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
  leaveDoomedFolder(repo);
  const results = await applyRemoval(repo, plan, {
    justPlanned,
    onResult: (result) => tellRemoved(repo, result, current?.path),
  });
  if (results.some(({ trash }) => trash)) note(undoNote(repo, results.length));
  sweepInBackground(repo.workspace);
  return results;
}

/** Deno cannot start a process from a folder that has been deleted. */
export function leaveDoomedFolder(repo: Repository): void {
  Deno.chdir(repo.root);
}

/** Reports a removal, and takes the shell out of the worktree if it stood at `currentPath` in it. */
export function tellRemoved(repo: Repository, result: RemovalResult, currentPath: string | undefined): void {
  if (result.outcome !== "removed") return;
  const branch = result.branchDeleted
    ? ` and its branch${result.remoteBranchDeleted ? ", also on the remote" : ""}`
    : "";
  success(`Removed '${result.name}'${branch}.`);
  if (result.path !== currentPath) return;
  const home = homeWorktree(repo)?.path ?? repo.root;
  if (!display.json) printPath(home);
  moveShell(home);
}
