/**
 * gw as a library. Operations take the `Repository` that `openRepository` gives, return plain data and throw
 * `GwError`. They never print, prompt or exit; hooks write to the process's stderr.
 *
 * ```ts
 * import { addWorktree, applyRemoval, findWorktree, listWorktrees, openRepository, planRemoval } from "@gw/gw";
 *
 * const repo = await openRepository(Deno.cwd());
 * const { path } = await addWorktree(repo, { name: "feat/login" });
 *
 * const worktrees = await listWorktrees(repo);
 * console.log(worktrees.find((worktree) => worktree.path === path)?.states);
 *
 * const plan = await planRemoval(repo, "remove", [{ worktree: findWorktree(repo, "feat/login"), deleteBranch: true }]);
 * const [result] = await applyRemoval(repo, plan);
 * console.log(result?.outcome);
 * ```
 *
 * @module
 */

export type { Settings } from "./config/schema.ts";
export { type ErrorCode, type Failure, GwError } from "./sys/errors.ts";
export type { Reporter } from "./sys/reporter.ts";
export type { Worktree } from "./repository/worktrees.ts";
export { addWorktree } from "./operations/add/add.ts";
export type { AddRequest, AddResult } from "./operations/add/types.ts";
export { type MovePlan, type MoveRequest, moveWorktree } from "./operations/move/move.ts";
export { applyRemoval, type RemovalResult } from "./operations/remove/apply.ts";
export { planRemoval, type RemovalOptions, type RemovalPlan, type RemovalTarget } from "./operations/remove/plan.ts";
export { type CleanOptions, planClean } from "./operations/remove/select.ts";
export { findWorktree, type OpenOptions, openRepository, type Repository } from "./repository/repository.ts";
export { type ListOptions, listWorktrees } from "./status/list.ts";
export type { WorktreeStatus } from "./status/worktree_status.ts";
export { type Restored, undo, type UndoOptions } from "./operations/undo/restore.ts";
export { type UpdateOptions, type UpdateResult, updateWorktree } from "./operations/update/update.ts";
