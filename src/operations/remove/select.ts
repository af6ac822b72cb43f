import { findMovedWorktrees, hasLostLink } from "../../repository/moved.ts";
import { protectionOf } from "../../repository/protection.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { judgeWithProgress, type Verdict } from "../../status/judge.ts";
import { daysSinceUse } from "../../status/states.ts";
import { cmd, count } from "../../sys/words.ts";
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
}

type Choice = RemovalTarget | Skipped | null;

/** Plans the removal of every worktree that holds no unsaved work, except the current one. Branches stay. */
export async function planClean(repo: Repository, options: CleanOptions = {}, command = "clean"): Promise<RemovalPlan> {
  const verdicts = await judgeRemovable(repo, options);
  return await planChoices(repo, command, options, verdicts, (worktree, verdict) => {
    if (worktree.missing) return skip(worktree, "its folder is gone", "`gw prune` clears its record.");
    return spared(worktree, verdict, options) ?? { worktree, deleteBranch: false };
  });
}

/** Plans clearing the records whose folder is gone, and the removal of whatever the selectors add. */
export async function planPrune(repo: Repository, options: PruneOptions = {}): Promise<RemovalPlan> {
  const verdicts = options.gone || options.merged || options.clean ? await judgeRemovable(repo, options) : [];
  const moved = findMovedWorktrees(repo);
  const deleteBranch = !options.keepBranch;
  return await planChoices(repo, "prune", options, verdicts, (worktree, verdict) => {
    const newPath = moved.get(worktree);
    if (newPath) return skip(worktree, `it has moved to ${newPath}; ${cmd`gw repair ${newPath}`} reconnects it`);
    if (hasLostLink(worktree)) return skip(worktree, "it has lost its .git file; `gw repair` reconnects it");
    if (options.named?.includes(worktree)) return { worktree, deleteBranch };
    const { gone, merged, unpublished, unsaved = [] } = verdict?.status ?? {};
    const selected = (options.merged && merged) || (options.gone && (gone || (unpublished && merged)));
    if (worktree.missing) return { worktree, deleteBranch: Boolean(selected) && deleteBranch && !unsaved.length };
    if (!selected && !options.clean) return null;
    return spared(worktree, verdict, options) ?? { worktree, deleteBranch: Boolean(selected) && deleteBranch };
  });
}

function judgeRemovable(repo: Repository, { purge }: RemovalOptions): Promise<Verdict[]> {
  return judgeWithProgress(repo, repo.worktrees.filter((worktree) => !protectionOf(repo, worktree)), {
    exhaustive: purge,
  });
}

function skip(worktree: Worktree, reason: string, hint = ""): Skipped {
  return { worktree, code: "protected", reason, hint };
}

/** A protected worktree has no verdict, and is left for the plan to give that reason. */
function spared(
  worktree: Worktree,
  verdict: Verdict | undefined,
  { olderThan, spare, force }: CleanOptions,
): Skipped | null {
  if (!verdict) return null;
  if (worktree.current || spare?.includes(worktree.path)) return skip(worktree, "it is the current worktree");
  const isRecent = olderThan !== undefined && daysSinceUse(verdict.status) < olderThan;
  return isRecent && (force || !verdict.status.unsaved.length)
    ? skip(worktree, `it was used within the last ${count(olderThan, "day")}`)
    : null;
}

async function planChoices(
  repo: Repository,
  command: string,
  options: RemovalOptions,
  verdicts: Verdict[],
  choose: (worktree: Worktree, verdict: Verdict | undefined) => Choice,
): Promise<RemovalPlan> {
  const choices = repo.worktrees.flatMap((one) => choose(one, verdicts.find(({ worktree }) => worktree === one)) ?? []);
  const plan = await planRemoval(
    repo,
    command,
    choices.filter((choice) => "deleteBranch" in choice),
    options,
    verdicts,
  );
  const position = ({ worktree }: Skipped): number => repo.worktrees.indexOf(worktree);
  plan.skipped = [...plan.skipped, ...choices.filter((choice) => "reason" in choice)].sort((a, b) =>
    position(a) - position(b)
  );
  return plan;
}
