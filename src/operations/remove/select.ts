import { findMovedWorktrees, hasLostLink } from "../../repository/moved.ts";
import { isLongLived, protectionOf } from "../../repository/protection.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { describeProcesses } from "../../status/describe.ts";
import { findProcessesIn } from "../../status/in_use.ts";
import { judgeWithProgress, type Verdict } from "../../status/judge.ts";
import { daysSinceUse } from "../../status/states.ts";
import type { RunningProcess } from "../../sys/processes.ts";
import { cmd, count } from "../../sys/words.ts";
import { findFinishedBranches } from "./branches.ts";
import { planRemoval, type RemovalOptions, type RemovalPlan, type RemovalTarget, type Skipped } from "./plan.ts";

export interface CleanOptions extends RemovalOptions {
  /** Spares worktrees that were used within this many days. */
  olderThan?: number;
  /** Paths to leave alone, besides the current worktree. */
  spare?: string[];
}

export interface PruneOptions extends CleanOptions {
  /** Worktrees to take, with their branches. */
  named?: Worktree[];
  gone?: boolean;
  merged?: boolean;
  /** Adds what `planClean` would take. */
  clean?: boolean;
  keepBranch?: boolean;
  /** Adds the merged and the empty branches that have no worktree. */
  branches?: boolean;
}

type Choice = RemovalTarget | Skipped | null;

/** Decides about a worktree. `spared` is a reason to leave alone one that was not named. A protected one has no verdict. */
type Choose = (worktree: Worktree, verdict: Verdict | undefined, spared: Skipped | null) => Choice;

/** Plans the removal of every worktree that holds no unsaved work and is not in use. Branches stay. */
export function planClean(repo: Repository, options: CleanOptions = {}, command = "clean"): Promise<RemovalPlan> {
  return planChoices(repo, command, options, repo.worktrees, (worktree, _, spared) => {
    if (worktree.missing) return skip(worktree, "its folder is gone", "`gw prune` clears its record.");
    return spared ?? { worktree, deleteBranch: false };
  });
}

/** Plans clearing the records whose folder is gone, and the removal of whatever the selectors add. */
export async function planPrune(repo: Repository, options: PruneOptions = {}): Promise<RemovalPlan> {
  const { named = [] } = options;
  const selects = options.gone || options.merged || options.clean;
  const toJudge = selects ? repo.worktrees.filter((worktree) => !named.includes(worktree)) : [];
  const moved = findMovedWorktrees(repo);
  const plan = await planChoices(repo, "prune", options, toJudge, (worktree, verdict, spared) => {
    const newPath = moved.get(worktree);
    if (newPath) return skip(worktree, `it has moved to ${newPath}; ${cmd`gw repair ${newPath}`} reconnects it`);
    if (hasLostLink(worktree)) return skip(worktree, "it has lost its .git file; `gw repair` reconnects it");
    if (named.includes(worktree)) return { worktree, deleteBranch: !options.keepBranch };
    const { gone, merged, unpublished } = verdict?.status ?? {};
    const isSelected = Boolean((options.merged && merged) || (options.gone && (gone || (unpublished && merged))));
    const isFinished = isSelected && !(worktree.branch !== null && isLongLived(repo, worktree.branch));
    const deleteBranch = isFinished && !options.keepBranch;
    if (worktree.missing) return { worktree, deleteBranch: deleteBranch && !verdict?.unsaved.length };
    if (isFinished || options.clean) return spared ?? { worktree, deleteBranch };
    return isSelected ? skip(worktree, "its branch is long-lived") : null;
  });
  if (!options.branches) return plan;
  const going = plan.removals.flatMap(({ worktree, deleteBranch }) => deleteBranch && worktree.branch || []);
  return { ...plan, branches: await findFinishedBranches(repo, going, options.olderThan) };
}

function skip(worktree: Worktree, reason: string, hint = ""): Skipped {
  return { worktree, code: "protected", reason, hint };
}

function reasonToSpare(
  { worktree, status, unsaved }: Verdict,
  processes: RunningProcess[],
  { olderThan, spare, force }: CleanOptions,
): string | null {
  if (worktree.current || spare?.includes(worktree.path)) return "it is the current worktree";
  // That is the better reason, which the plan gives.
  if (unsaved.length && !force) return null;
  if (processes.length) return `it is in use by ${describeProcesses(processes)}`;
  const isRecent = olderThan !== undefined && daysSinceUse(status) < olderThan;
  return isRecent ? `it was used within the last ${count(olderThan, "day")}` : null;
}

async function planChoices(
  repo: Repository,
  command: string,
  options: CleanOptions,
  toJudge: Worktree[],
  choose: Choose,
): Promise<RemovalPlan> {
  const removable = toJudge.filter((worktree) => !protectionOf(repo, worktree));
  const processes = await findProcessesIn(repo, removable);
  const choiceFor = (worktree: Worktree, verdict?: Verdict): Choice => {
    const reason = verdict && reasonToSpare(verdict, processes.get(worktree) ?? [], options);
    return choose(worktree, verdict, reason ? skip(worktree, reason) : null);
  };
  const verdicts = await judgeWithProgress(repo, removable, {
    exhaustive: options.purge,
    // `applyRemoval` judges each again, in full, just before it goes.
    forDisplay: !options.purge,
    // Files can only speak against a removal, so they need no look where it is ruled out already.
    needsFiles: (verdict) =>
      verdict.worktree.missing ||
      (isTarget(choiceFor(verdict.worktree, verdict)) && (options.force || !verdict.unsaved.length)),
  });
  const verdictOf = new Map(verdicts.map((verdict) => [verdict.worktree, verdict]));
  const choices = repo.worktrees.flatMap((worktree) => choiceFor(worktree, verdictOf.get(worktree)) ?? []);
  const plan = await planRemoval(repo, command, choices.filter(isTarget), options, verdicts);
  const position = ({ worktree }: Skipped): number => repo.worktrees.indexOf(worktree);
  plan.skipped = [...plan.skipped, ...choices.filter((choice) => "reason" in choice)].sort((a, b) =>
    position(a) - position(b)
  );
  return plan;
}

function isTarget(choice: Choice): choice is RemovalTarget {
  return choice !== null && "deleteBranch" in choice;
}
