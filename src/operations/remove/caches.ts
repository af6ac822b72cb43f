// `gw clean --caches` deletes the folders that can be rebuilt, as the trash does after a removal, and keeps the
// worktrees. Nothing brings those folders back, so each worktree is looked at again just before.

import { readLastUse } from "../../git/storage/activity.ts";
import { isDotGitName } from "../../git/storage/git_dir.ts";
import { readAgentStates } from "../../repository/agent_state.ts";
import { readSetupState } from "../../repository/background.ts";
import { isMisplaced } from "../../repository/moved.ts";
import { refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { isReady, type Worktree, worktreeAround } from "../../repository/worktrees.ts";
import { hookDependents, packageDependents } from "../../status/dependents.ts";
import { describeProcesses } from "../../status/describe.ts";
import { inspectFiles } from "../../status/files.ts";
import { findAllProcessesIn } from "../../status/in_use.ts";
import { findRebuildable, type Rebuildable } from "../../status/rebuildable.ts";
import { daysSinceUse } from "../../status/states.ts";
import { DiskMeter } from "../../sys/disk_usage.ts";
import { type Failure, toFailure } from "../../sys/errors.ts";
import { bestEffort, exists, readFolder, realPath } from "../../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { isWithin, join } from "../../sys/path.ts";
import { silentReporter, withProgress } from "../../sys/reporter.ts";
import { count } from "../../sys/words.ts";
import { transact } from "../../transaction/transaction.ts";
import { deleteDiscarded, discardRebuildable } from "../../transaction/trash/sweep.ts";
import { configuredFiles, copySource } from "../copy/requests.ts";

/** What happened, or would happen, to one worktree that has rebuildable folders. */
export interface CacheResult extends Pick<Worktree, "name" | "path" | "branch"> {
  outcome: "cleaned" | "would-clean" | "skipped" | "failed";
  /** As paths from the worktree's top. */
  folders: string[];
  /** In bytes. A file that still has a hard link elsewhere frees nothing. */
  freed: number;
  /** Why it was skipped. */
  reason?: string;
  error?: Failure;
}

export interface CacheOptions {
  /** Spares worktrees that were used within this many days. */
  olderThan?: number;
}

interface Survey {
  worktree: Worktree;
  caches: Rebuildable[];
  /** Where its symlinks and editable installs lead. */
  targets: string[];
  error?: Failure;
}

export async function planCacheCleaning(repo: Repository, options: CacheOptions): Promise<CacheResult[]> {
  return (await decide(repo, options)).map(({ result }) => result);
}

/** Cleans those of the worktrees at `paths` that the plan would still clean. One failure does not stop the others. */
export function cleanCaches(repo: Repository, paths: string[], options: CacheOptions): Promise<CacheResult[]> {
  return transact(repo, "clean", async (transaction) => {
    await transaction.hold(...paths);
    await refreshWorktrees(repo);
    const chosen = (await decide(repo, options)).filter(({ result }) => result.reason || paths.includes(result.path));
    const results = chosen.map(({ worktree, caches, result }): CacheResult => {
      if (result.outcome !== "would-clean") return result;
      try {
        discardRebuildable(transaction, worktree, caches);
        return { ...result, outcome: "cleaned" };
      } catch (error) {
        return { ...result, outcome: "failed", freed: 0, error: toFailure(error) };
      }
    });
    const left = await withProgress(repo.reporter, "Deleting", () => Promise.resolve(deleteDiscarded(repo.workspace)));
    if (left) repo.reporter.warn(left.message, left.hint);
    return results;
  });
}

async function decide(repo: Repository, options: CacheOptions): Promise<(Survey & { result: CacheResult })[]> {
  // In a copy of a repository, the records name the original's worktrees.
  const ready = repo.worktrees.filter((one) => isReady(one) && !isMisplaced(one));
  const users = await findAllProcessesIn(repo, ready);
  const surveys = await mapParallel(ready, LOCAL_JOBS, (one) => survey(repo, one));
  const meter = new DiskMeter("last");
  const decided: (Survey & { result: CacheResult })[] = [];
  for (const [index, one] of surveys.entries()) {
    repo.reporter.progress("Measuring", index, surveys.length);
    const { worktree, caches, error } = one;
    if (!caches.length && !error) continue;
    const { name, path, branch } = worktree;
    const processes = users.get(worktree) ?? [];
    const reason = error
      ? `it could not be checked (${error.message.split("\n")[0]})`
      : await whySpared(repo, one, surveys, options) ??
        (processes.length ? `it is in use by ${describeProcesses(processes)}` : null);
    const parts = reason ? [] : caches.flatMap(({ parts }) => parts);
    const freed = await meter.measure(parts.map((part) => join(path, part)));
    const outcome = reason ? { outcome: "skipped" as const, reason } : { outcome: "would-clean" as const };
    decided.push({
      ...one,
      result: { name, path, branch, ...outcome, folders: caches.map(({ name }) => name), freed },
    });
  }
  repo.reporter.progress("Measuring", 1, 1);
  return decided;
}

async function survey({ worktrees }: Repository, worktree: Worktree): Promise<Survey> {
  const { path } = worktree;
  try {
    const caches = findRebuildable(path, (await inspectFiles(path, worktree.gitDir)).ignored);
    const links = symlinksBelow(
      path,
      new Set([...caches.map(({ name }) => join(path, name)), ...worktrees.map((one) => one.path)]),
    );
    return {
      worktree,
      caches,
      targets: [...links.map(realPath), ...packageDependents(path).map(({ target }) => target)],
    };
  } catch (error) {
    return { worktree, caches: [], targets: [], error: toFailure(error) };
  }
}

/** Leaves out git's own folder, and those `without`. */
function symlinksBelow(folder: string, without: Set<string>): string[] {
  return (bestEffort(() => readFolder(folder)) ?? []).flatMap(({ name, isSymlink, isDirectory }) => {
    const path = `${folder}/${name}`;
    if (isSymlink) return [path];
    return isDirectory && !isDotGitName(name) && !without.has(path) ? symlinksBelow(path, without) : [];
  });
}

async function whySpared(
  repo: Repository,
  { worktree, caches }: Survey,
  all: Survey[],
  { olderThan }: CacheOptions,
): Promise<string | null> {
  if (worktree.current) return "it is the current worktree";
  if (worktree.lockReason !== null) return "it is locked";
  if (readSetupState(worktree) === "running") return "it is being set up";
  if (readAgentStates(repo.workspace)(worktree)) return "it is in use by a coding agent";
  const homes = caches.map(({ name }) => join(worktree.path, name));
  // A linked package finds what it imports in a node_modules above it.
  const isNeeded = (target: string): boolean =>
    isWithin(worktree.path, target) && worktreeAround(repo.worktrees, target) === worktree &&
    (homes.some((folder) => isWithin(folder, target) || isWithin(target, folder)) ||
      exists(join(target, "package.json")));
  const linking = all.find((other) => other.worktree !== worktree && other.targets.some(isNeeded));
  if (linking) return `'${linking.worktree.name}' links to it`;
  const hook = hookDependents(repo, homes).find(({ target }) => homes.some((folder) => isWithin(folder, target)));
  if (hook) return `git's hooks need ${hook.target}`;
  const isSource = copySource(repo) === worktree;
  const { paths = [] } = isSource ? await configuredFiles({ ...repo, reporter: silentReporter }, worktree.path) : {};
  const copied = caches.find(({ name }) => paths.some((path) => isWithin(path, name) || isWithin(name, path)));
  if (copied) return `new worktrees get a copy of its ${copied.name}`;
  const lastUsed = (await readLastUse(worktree.gitDir)).toISOString();
  const isRecent = olderThan !== undefined && daysSinceUse({ lastUsed }) < olderThan;
  return isRecent ? `it was used within the last ${count(olderThan, "day")}` : null;
}
