import { describeCommits, tryReplay } from "../../git/commits.ts";
import { operationUnderWay } from "../../git/operation.ts";
import { mergeBase, resolveCommit } from "../../git/refs.ts";
import { git } from "../../git/run.ts";
import { readStatus } from "../../git/status.ts";
import { conflictError, integrate, type Integration, requireSafe, type Strategy } from "../../integrate/integrate.ts";
import { fetchBranches, fetchWithDefault, handleUnreachable } from "../../repository/fetch.ts";
import { requireReady } from "../../repository/match.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import {
  classifyStart,
  defaultStart,
  noDefaultBranch,
  resolveStart,
  type StartPoint,
} from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { type Failure, GwError } from "../../sys/errors.ts";
import { exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";
import { listSome } from "../../sys/words.ts";
import { noteForcedPush } from "./rewriting.ts";
import { carrySubmodules } from "./submodules.ts";

export interface UpdateOptions {
  /** A branch, tag or commit to bring in instead of the default branch. */
  from?: string;
  /** By default, as `updateStrategy` says. */
  strategy?: Strategy;
  /** Stashes uncommitted changes and puts them back. */
  force?: boolean;
  /** False stays off the network. */
  fetch?: boolean;
  dryRun?: boolean;
}

/** What happened, or would happen, to one branch. */
export interface UpdateResult {
  name: string;
  /** Null for a branch of a stack that has no worktree. */
  path: string | null;
  branch: string | null;
  from: string;
  strategy: Strategy;
  outcome: "updated" | "would-update" | "up-to-date" | "skipped" | "failed";
  incoming: { id: string; subject: string }[];
  /** The files that conflict, or would. */
  conflicts: string[];
  /** Why it was skipped. */
  reason?: string;
  error?: Failure;
}

/**
 * Fetches the default branch, or `from`, and merges it into the worktree's branch or rebases onto it.
 * @throws on a detached HEAD or uncommitted changes, and on a conflict, which is left for the user to resolve.
 */
export async function updateWorktree(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions = {},
): Promise<UpdateResult> {
  await requireUpdatable(repo, worktree, options.force || options.dryRun);
  const source = await fetchSource(repo, options);
  return await withProgress(repo.reporter, "Updating", () => bringIn(repo, worktree, source, options, "stay"));
}

/** @throws unless the worktree is on a branch with commits, with nothing under way and (unless allowed) no changes. */
export async function requireUpdatable(
  repo: Repository,
  worktree: Worktree,
  allowChanges = false,
): Promise<{ branch: string; head: string }> {
  const { name, path, branch, gitDir } = requireReady(worktree);
  const operation = operationUnderWay(gitDir);
  if (operation) {
    throw new GwError(
      "wrong-state",
      `'${name}' is still ${operation}.`,
      "Finish or abort that first; `git status` says how.",
    );
  }
  if (branch === null) {
    throw new GwError(
      "wrong-state",
      `'${name}' has a detached HEAD.`,
      "Put it on a branch first: `git switch -c <name>`.",
    );
  }
  if (branch === "gw_root") {
    throw new GwError("protected", "gw_root only holds the other worktrees.", "Go to one of them with `gw cd <name>`.");
  }
  const head = branchTip(repo, branch);
  if (!head) {
    throw new GwError(
      "wrong-state",
      `The branch '${branch}' has no commits yet.`,
      "Make a commit first, or run `git pull`.",
    );
  }
  const { changed, conflicted } = allowChanges ? { changed: [], conflicted: [] } : await readStatus(path);
  if (changed.length || conflicted.length) {
    const message = `'${name}' has uncommitted changes: ${listSome([...conflicted, ...changed])}.`;
    throw new GwError(
      "unsaved-work",
      message,
      "Commit them, or add `--force` to stash them and put them back afterwards.",
    );
  }
  return { branch, head };
}

/** Offline, the default branch falls back to the local copy with a warning; a branch named in `from` must be fresh. */
export async function fetchSource(repo: Repository, { from, fetch = true }: UpdateOptions): Promise<StartPoint> {
  if (from === undefined) {
    const failure = fetch ? await fetchWithDefault(repo, []) : null;
    if (failure) handleUnreachable(repo, repo.remote ?? "", failure, false);
    const start = await defaultStart(repo, fetch && !failure);
    if (!start) throw noDefaultBranch(repo);
    return start;
  }
  const named = await classifyStart(repo, from);
  const remote = fetch && named.kind === "branch" ? named.remote ?? repo.remote : null;
  const failure = remote && named.kind === "branch" && await fetchBranches(repo, [named.branch], { remote });
  if (remote && failure) handleUnreachable(repo, remote, failure, true);
  return await resolveStart(repo, named, remote !== null);
}

export async function bringIn(
  repo: Repository,
  worktree: Worktree,
  source: StartPoint,
  options: UpdateOptions,
  onConflict: "stay" | "abort",
  after?: string,
): Promise<UpdateResult> {
  const { name, path, branch } = worktree;
  const strategy = options.strategy ?? repo.settings.updateStrategy;
  const head = await resolveCommit(path, "HEAD") ?? "HEAD";
  const incoming = await describeCommits(path, source.commit, `^${head}`);
  const result: UpdateResult = {
    name,
    path,
    branch,
    from: source.label,
    strategy,
    outcome: "up-to-date",
    incoming,
    conflicts: [],
  };
  if (!incoming.length) return result;
  if (after === undefined && !await mergeBase(path, head, source.commit)) {
    const reason = `it has no history in common with ${source.label}`;
    if (onConflict === "abort") return { ...result, outcome: "skipped", reason };
    const hint = exists(join(repo.workspace.gitDir, "shallow"))
      ? "This clone is shallow. Run `git fetch --unshallow`, then run the command again."
      : "Name another branch with `--from`.";
    throw new GwError("diverged", `Cannot update '${name}': ${reason}.`, hint);
  }
  const message = `Merge ${source.label} into ${branch}`;
  const integration = { strategy, head, commit: source.commit, message, after, stash: options.force, onConflict };
  if (options.dryRun) await requireSafe(worktree, integration);
  if (options.dryRun || onConflict === "abort") result.conflicts = await foreseeConflicts(path, integration);
  if (!options.dryRun && !result.conflicts.length) {
    result.conflicts = await integrate(worktree, integration);
    if (result.conflicts.length && (onConflict === "stay" || await resolveCommit(path, "HEAD") !== head)) {
      throw conflictError(worktree, strategy, source.label, result.conflicts);
    }
    if (!result.conflicts.length) await carrySubmodules(repo, worktree, head);
    if (!result.conflicts.length && strategy === "rebase") await noteForcedPush(repo, branch, head);
  }
  if (result.conflicts.length && onConflict === "abort") {
    return { ...result, outcome: "skipped", reason: `it would conflict in ${listSome(result.conflicts, 3)}` };
  }
  return { ...result, outcome: options.dryRun ? "would-update" : "updated" };
}

/** The files in which the branch would conflict, and with `stash` its uncommitted changes too. */
async function foreseeConflicts(
  path: string,
  { strategy, head, commit, after, stash }: Integration,
): Promise<string[]> {
  const changes = stash && await git(path, ["stash", "create"]);
  const conflicts: string[] = [];
  for (const tip of changes ? [head, changes] : [head]) {
    conflicts.push(...(await tryReplay(path, tip, commit, strategy === "rebase" ? after : null)).conflicts);
  }
  return [...new Set(conflicts)];
}
