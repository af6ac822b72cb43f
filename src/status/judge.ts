// The judge: works out the facts about each worktree, above all what exists only there and would be lost with it. It
// takes no lock, changes no branch or worktree, and leaves every decision to its callers.
//
// The two halves run side by side. `commits.ts` judges the commits of all worktrees together (unpushed, merged, new),
// with `landed/` to find squashed and rebased work. `judge_files.ts` looks at each worktree's files, submodules and
// nested repositories. The results are the typed facts of `facts.ts`, which `describe.ts` puts into words. A check that
// fails counts as unsaved work, so that an error can never make a worktree look safe to remove.

import { readTracking, shortRef, type Tracking } from "../git/read/refs.ts";
import { readLastUse } from "../git/storage/activity.ts";
import { operationUnderWay } from "../git/storage/operation.ts";
import { readAgentStates } from "../repository/agent_state.ts";
import { notedParent } from "../repository/base.ts";
import { branchSetting, isMarkedUnpublished, notePublishedBranches } from "../repository/branch_config.ts";
import { readBlocks } from "../repository/ports.ts";
import { type Readiness, readReadiness } from "../repository/readiness.ts";
import { headOf, type Repository } from "../repository/repository.ts";
import { isIncomplete, type Worktree } from "../repository/worktrees.ts";
import { toFailure } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { allFinished, LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { findBases } from "./base.ts";
import { type CommitStatus, judgeCommits } from "./commits.ts";
import { describeState, describeUnsaved } from "./describe.ts";
import type { Unsaved } from "./facts.ts";
import { type FileOptions, type FileVerdict, judgeFiles, NOT_LOOKED_AT } from "./judge_files.ts";
import { statesOf } from "./states.ts";
import type { WorktreeStatus } from "./worktree_status.ts";

export interface JudgeOptions extends FileOptions {
  /** Skips everything that needs a look at the files. `dirty` is then null. */
  fast?: boolean;
  /** Gets each verdict as it is from the commits alone, and says whether that worktree's files still need a look. */
  needsFiles?: (verdict: Verdict) => boolean;
  /** Refs that the same command is going to delete. A commit that only they hold does not count as safe. */
  refsToDelete?: string[];
  /** Called as each verdict is ready. */
  onVerdict?: (verdict: Verdict) => void;
}

export interface Verdict {
  worktree: Worktree;
  status: WorktreeStatus;
  /** The facts behind `status.unsaved`, in the same order. Decide by these, never by the words. */
  unsaved: Unsaved[];
  /** What git ignores there, for the trash to find the rebuildable folders. */
  ignored: string[];
}

type History = CommitStatus & Tracking & { base: string | null; fault: string | null };

const NO_HISTORY: History = {
  unpushed: 0,
  merged: false,
  new: false,
  upstream: null,
  ahead: 0,
  behind: 0,
  upstreamMissing: false,
  base: null,
  fault: null,
};

/**
 * Says what state each worktree is in, and what in it exists nowhere else. A check that fails marks that worktree as
 * broken and as holding unsaved work, and does not stop the others.
 */
export async function judgeWorktrees(
  repo: Repository,
  worktrees = repo.worktrees,
  options: JudgeOptions = {},
): Promise<Verdict[]> {
  notePublishedBranches(repo);
  const agentIn = readAgentStates(repo.workspace);
  const [readinessOf, blockAt] = [readReadiness(repo), readBlocks(repo)];
  const histories = judgeHistories(repo, worktrees, options.refsToDelete ?? []);
  const judged = mapParallel(worktrees, LOCAL_JOBS, async (worktree) => {
    const verdictWith = async (files: FileVerdict): Promise<Verdict> =>
      await toVerdict(repo, worktree, (await histories).get(worktree) ?? NO_HISTORY, files, {
        agent: agentIn(worktree),
        port: blockAt(worktree)?.port ?? null,
        ...readinessOf(worktree),
      });
    const early = options.needsFiles && await verdictWith(NOT_LOOKED_AT);
    const isDecided = early && !options.needsFiles?.(early);
    const files = options.fast || isDecided ? NOT_LOOKED_AT : await judgeFiles(repo, worktree, options);
    // The promise is returned inside an object so that it is not awaited here. Waiting for the histories would keep
    // this parallel slot from the next worktree.
    const verdict = Promise.resolve(isDecided ? early : verdictWith(files)).then((verdict) => {
      options.onVerdict?.(verdict);
      return verdict;
    });
    verdict.catch(() => {});
    return { verdict };
  });
  const [, pending] = await allFinished([histories, judged]);
  return await allFinished(pending.map(({ verdict }) => verdict));
}

/** As `judgeWorktrees`, and reports how far it is. */
export function judgeWithProgress(
  repo: Repository,
  worktrees: Worktree[],
  options: JudgeOptions = {},
): Promise<Verdict[]> {
  let done = 0;
  if (worktrees.length) repo.reporter.progress("Checking", 0, worktrees.length);
  return judgeWorktrees(repo, worktrees, {
    ...options,
    onVerdict: () => repo.reporter.progress("Checking", ++done, worktrees.length),
  });
}

async function judgeHistories(
  repo: Repository,
  worktrees: Worktree[],
  refsToDelete: string[],
): Promise<Map<Worktree, History>> {
  try {
    const tracked = worktrees.flatMap(({ branch }) =>
      branch !== null && branchSetting(repo, branch, "merge") ? [branch] : []
    );
    const [tracking, commitStatuses] = await allFinished([
      readTracking(repo.root, tracked),
      judgeCommits(repo, worktrees, refsToDelete),
    ]);
    const bases = await findBases(
      repo,
      worktrees.map(({ branch }) => branch).filter((one) => notedParent(repo, one) !== null),
    );
    return new Map(worktrees.map((one) => {
      const base = bases.get(one.branch)?.base.name || null;
      return [one, { ...NO_HISTORY, ...tracking.get(one.branch ?? ""), ...commitStatuses.get(one), base }];
    }));
  } catch (error) {
    const fault = toFailure(error).message;
    if (worktrees.length === 1) return new Map(worktrees.map((one) => [one, { ...NO_HISTORY, fault }]));
    // One damaged branch fails the call for all, so ask again for each.
    const each = await mapParallel(worktrees, LOCAL_JOBS, (one) => judgeHistories(repo, [one], refsToDelete));
    return new Map(each.flatMap((histories) => [...histories]));
  }
}

async function toVerdict(
  repo: Repository,
  worktree: Worktree,
  history: History,
  files: FileVerdict,
  { agent, port, setup, lacks }: Pick<WorktreeStatus, "agent" | "port"> & Readiness,
): Promise<Verdict> {
  const { name, path, branch, current } = worktree;
  const underWay = bestEffort(() => ({ operation: operationUnderWay(worktree.gitDir) }));
  const operation = underWay?.operation ?? null;
  const unreadable = !underWay || (branch === null && worktree.detachedAt === null && !isIncomplete(worktree));
  const broken = (files.fault ?? history.fault)?.split("\n")[0] ?? (unreadable ? "its HEAD cannot be read" : null);
  const unpublished = history.upstreamMissing && isMarkedUnpublished(repo, branch);
  const unsaved: Unsaved[] = [
    ...broken ? [{ kind: "broken", reason: broken } as const] : [],
    ...operation ? [{ kind: "operation", operation } as const] : [],
    ...files.unsaved,
    ...history.unpushed ? [{ kind: "unpushed", count: history.unpushed } as const] : [],
  ];
  const status: WorktreeStatus = {
    name,
    path,
    branch,
    head: headOf(repo, worktree),
    upstream: history.upstream && shortRef(history.upstream),
    ahead: history.ahead,
    behind: history.behind,
    base: history.base,
    current,
    main: worktree.main,
    dirty: files.dirty,
    conflicted: files.conflicted,
    operation,
    unpushed: history.unpushed,
    new: history.new,
    unpublished,
    gone: history.upstreamMissing && !unpublished,
    merged: history.merged,
    locked: worktree.lockReason !== null,
    lockReason: worktree.lockReason || null,
    detached: branch === null,
    prunable: worktree.missing && worktree.lockReason === null,
    incomplete: isIncomplete(worktree),
    broken,
    setup,
    needsSetup: lacks !== null,
    port,
    agent,
    lastUsed: (await readLastUse(worktree.gitDir)).toISOString(),
    states: [],
    unsaved: unsaved.map(describeUnsaved),
  };
  status.states = statesOf(status).map(describeState);
  return { worktree, status, unsaved, ignored: files.ignored };
}
