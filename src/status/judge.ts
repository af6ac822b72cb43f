import { gitDirOf } from "../git/git_dir.ts";
import { type Operation, operationUnderWay } from "../git/operation.ts";
import { readReflog } from "../git/reflog.ts";
import { readTracking, shortRef, type Tracking } from "../git/refs.ts";
import { branchSetting, isMarkedUnpublished, notePublishedBranches } from "../repository/branch_config.ts";
import { headOf, type Repository } from "../repository/repository.ts";
import { isIncomplete, type Worktree } from "../repository/worktrees.ts";
import { toFailure } from "../sys/errors.ts";
import { attempt } from "../sys/files.ts";
import { allFinished, LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { isWithin, join } from "../sys/path.ts";
import { type CommitStatus, judgeCommits } from "./commits.ts";
import { describeState, describeUnsaved } from "./describe.ts";
import type { Unsaved } from "./facts.ts";
import { inspectFiles } from "./files.ts";
import { findNestedRepositories } from "./nested.ts";
import { statesOf } from "./states.ts";
import { unsavedInSubmodules } from "./submodules.ts";
import type { WorktreeStatus } from "./worktree_status.ts";

export interface JudgeOptions {
  /** Skips everything that needs a look at the files. `dirty` is then null. */
  fast?: boolean;
  /** Searches ignored folders to the bottom for nested repositories. */
  exhaustive?: boolean;
  /** Refs that the same command deletes, and so are no copy of anything. */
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

type History = CommitStatus & Tracking & { fault: string | null };
type Files = {
  dirty: boolean | null;
  conflicted: boolean;
  unsaved: Unsaved[];
  ignored: string[];
  fault: string | null;
};

const NO_HISTORY: History = {
  unpushed: 0,
  merged: false,
  new: false,
  upstream: null,
  ahead: 0,
  behind: 0,
  upstreamMissing: false,
  fault: null,
};
const NO_FILES: Files = { dirty: false, conflicted: false, unsaved: [], ignored: [], fault: null };

/**
 * The one judge: says how each worktree stands and what in it exists nowhere else. It takes no lock.
 * A check that fails marks that worktree as broken and as holding unsaved work, and does not stop the others.
 */
export async function judgeWorktrees(
  repo: Repository,
  worktrees = repo.worktrees,
  options: JudgeOptions = {},
): Promise<Verdict[]> {
  notePublishedBranches(repo);
  const histories = judgeHistories(repo, worktrees, options.refsToDelete ?? []);
  const judged = mapParallel(worktrees, LOCAL_JOBS, async (worktree) => {
    const files = options.fast
      ? { ...NO_FILES, dirty: null }
      : await judgeFiles(repo, worktree, options.exhaustive ?? false);
    // Wrapped, so that waiting for the histories does not keep a slot from the next worktree.
    const verdict = histories.then(async (all) => {
      const verdict = toVerdict(repo, worktree, all.get(worktree) ?? NO_HISTORY, files, await lastUsed(worktree));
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
    const [tracking, standings] = await allFinished([
      readTracking(repo.root, tracked),
      judgeCommits(repo, worktrees, refsToDelete),
    ]);
    return new Map(
      worktrees.map((one) => [one, { ...NO_HISTORY, ...tracking.get(one.branch ?? ""), ...standings.get(one) }]),
    );
  } catch (error) {
    const fault = toFailure(error).message;
    if (worktrees.length === 1) return new Map(worktrees.map((one) => [one, { ...NO_HISTORY, fault }]));
    // One damaged branch fails the call for all, so ask again for each.
    const each = await mapParallel(worktrees, LOCAL_JOBS, (one) => judgeHistories(repo, [one], refsToDelete));
    return new Map(each.flatMap((histories) => [...histories]));
  }
}

async function judgeFiles(repo: Repository, worktree: Worktree, exhaustive: boolean): Promise<Files> {
  const { path, gitDir } = worktree;
  try {
    if (isIncomplete(worktree)) return NO_FILES;
    if (worktree.missing) return { ...NO_FILES, unsaved: await unsavedInSubmodules(repo, worktree, []) };
    if (gitDirOf(path) !== gitDir) return { ...NO_FILES, fault: "its .git does not lead back to this repository" };
    const { changed, conflicted, ignored, submodules, ...state } = await inspectFiles(path, gitDir);
    const inner = state.untracked.length
      ? repo.worktrees.filter((one) => one !== worktree && isWithin(path, one.path))
      : [];
    // In the gw-tools layout the other worktrees lie inside the main one, and are not its changes.
    const untracked = state.untracked.filter((file) =>
      !inner.some((other) => isWithin(join(path, file, "."), other.path))
    );
    const dirty = changed.length + conflicted.length + untracked.length > 0;
    const unsaved: Unsaved[] = dirty ? [{ kind: "dirty", changed: [...conflicted, ...changed], untracked }] : [];
    if (!worktree.main) {
      const folders = ignored.filter((file) => file.endsWith("/")).map((folder) => folder.slice(0, -1));
      unsaved.push(
        ...findNestedRepositories(path, folders, exhaustive).map((path): Unsaved => ({
          kind: "nested-repository",
          path,
        })),
      );
      unsaved.push(...await unsavedInSubmodules(repo, worktree, submodules));
    }
    return { dirty, conflicted: conflicted.length > 0, unsaved, ignored, fault: null };
  } catch (error) {
    return { ...NO_FILES, fault: toFailure(error).message };
  }
}

/** When it was last made, committed in or checked out. An expired reflog leaves only the files' times. */
async function lastUsed({ gitDir }: Worktree): Promise<Date> {
  const logged = (await readReflog(gitDir, "HEAD")).at(-1);
  const modified = (file: string): number => attempt(() => Deno.statSync(join(gitDir, file)).mtime?.getTime()) ?? 0;
  return new Date(logged ? logged.time * 1000 : Math.max(modified("HEAD"), modified("index")));
}

function toVerdict(repo: Repository, worktree: Worktree, history: History, files: Files, used: Date): Verdict {
  const { name, path, branch, current } = worktree;
  const operation: Operation | null = attempt(() => operationUnderWay(worktree.gitDir));
  const unreadable = branch === null && worktree.detachedAt === null && !isIncomplete(worktree);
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
    base: branchSetting(repo, branch, "gwBase"),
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
    lastUsed: used.toISOString(),
    states: [],
    unsaved: unsaved.map(describeUnsaved),
  };
  status.states = statesOf(status).map(describeState);
  return { worktree, status, unsaved, ignored: files.ignored };
}
