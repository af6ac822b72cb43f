import { readGitConfig } from "../../git/read/config.ts";
import { requireNotRunning, startInBackground } from "../../hooks/background.ts";
import { requireApproved } from "../../hooks/by_name.ts";
import { warnOfSharedProject } from "../../hooks/compose.ts";
import { hookCommands } from "../../hooks/run.ts";
import { requireReady, uniqueName } from "../../repository/match.ts";
import { blockOf } from "../../repository/ports.ts";
import { forgetDeletedFolders, SETUP_HOOKS } from "../../repository/readiness.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findBaseName } from "../../status/base.ts";
import { isRebuildable } from "../../status/rebuildable.ts";
import { GwError } from "../../sys/errors.ts";
import { exists, isOccupied } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { transact } from "../../transaction/transaction.ts";
import { copyAsOperation } from "../copy/copy.ts";
import { copySource } from "../copy/requests.ts";
import { type CopyRequest, type CopyStep, planCopy } from "../copy/transfer.ts";
import { planFiles, reportCopies } from "./files.ts";
import { runSetupHooks } from "./hooks.ts";

/** What `gw setup` will do. `--dry-run` prints it. */
export interface SetupPlan {
  worktree: Worktree;
  copy: { request: CopyRequest; steps: CopyStep[] } | null;
  hooks: string[];
}

export interface SetupResult extends Pick<Worktree, "name" | "path" | "branch"> {
  port: number;
  /** The files that were copied or linked. */
  copied: string[];
  /** The commands that were run, or started in the background. */
  hooks: string[];
}

/** @throws if the worktree is being set up already, or a hook awaits approval. */
export async function planSetup(repo: Repository, worktree: Worktree): Promise<SetupPlan> {
  requireNotRunning(requireReady(worktree));
  for (const key of SETUP_HOOKS) requireApproved(repo, key);
  const hooks = SETUP_HOOKS.flatMap((key) => hookCommands(repo, key));
  const files = copySource(repo)?.path === worktree.path ? null : await planFiles(repo, {});
  if (!files) return { worktree, copy: null, hooks };
  // Copying into an install that is there already would mix the two.
  const isInstalled = (path: string): boolean => isRebuildable(path) && isOccupied(path);
  const request = {
    ...files,
    paths: files.paths.filter((path) => !isInstalled(join(worktree.path, path))),
    target: worktree,
  };
  return { worktree, copy: { request, steps: await planCopy(repo, request) }, hooks };
}

/**
 * Gives a worktree what `gw add` gives a new one. No file that is there is replaced.
 * @throws if a hook fails.
 */
export async function applySetup(repo: Repository, { worktree, copy, hooks }: SetupPlan): Promise<SetupResult> {
  const { name, path, branch } = worktree;
  const { port } = await blockOf(repo, worktree);
  if (repo.settings.submodules && exists(join(path, ".gitmodules"))) {
    const { fillEmptySubmodules } = await import("./submodules.ts");
    const isSparse = (await readGitConfig(path)).isTrue("core.sparseCheckout");
    await transact(repo, "setup", async (transaction) => {
      await transaction.hold(path);
      await fillEmptySubmodules(transaction, worktree, { fetch: true, isSparse });
    });
  }
  if (copy) await copyAsOperation(repo, "setup", copy.request, copy.steps);
  const copied = reportCopies(repo, copy?.steps ?? []);
  const subject = { name, path, branch, base: await findBaseName(repo, branch) };
  if (!await runSetupHooks(repo, subject, "post_get", copy?.steps.map(({ file }) => file) ?? [])) {
    const hint = `Fix the cause, then run ${cmd`gw setup ${uniqueName(repo.worktrees, worktree)}`} again.`;
    throw new GwError("hook-failed", `'${name}' is not set up, because a hook failed.`, hint);
  }
  // A hook need not make each folder again that gw has deleted, and `--no-hooks` says that the user has seen to them.
  if (hooks.length || !repo.hooks) forgetDeletedFolders(worktree);
  await warnOfSharedProject(repo, path);
  await startInBackground(repo, subject);
  return { name, path, branch, port, copied, hooks };
}
