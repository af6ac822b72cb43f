import type { QueueResult } from "../../operations/merge/queue.ts";
import { mergeQueue, type QueueOptions } from "../../operations/merge/run_queue.ts";
import { placeToGo } from "../../operations/remove/apply.ts";
import { findWorktree, type Repository } from "../../repository/repository.ts";
import { GwError, toGwError } from "../../sys/errors.ts";
import { withTilde } from "../../ui/format.ts";
import { note, warn } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { invocation, respond } from "../invocation.ts";
import { moveShell } from "../move_shell.ts";
import { showQueue, tellLanded } from "../output/merge.ts";
import { sweepInBackground } from "../sweeper.ts";
import { leaveCurrentFolder } from "./remove.ts";

/** `gw merge --queue`: tells of each worktree as it is dealt with, and ends with a table of all. */
export async function landQueue(repo: Repository, names: string[], options: QueueOptions): Promise<void> {
  const worktrees = [...new Set(names.map((name) => findWorktree(repo, name)))];
  const current = repo.worktrees.find((worktree) => worktree.current);
  leaveCurrentFolder(repo);
  const soFar: QueueResult[] = [];
  const results = await mergeQueue(repo, worktrees, options, (result) => {
    soFar.push(result);
    tell(result);
    const isLeft = result.removal?.outcome === "removed" && result.path === current?.path;
    if (isLeft) moveShell(placeToGo(repo, result.target).path);
  }).catch((thrown) => {
    if (!display.json) showQueue(soFar);
    offerUndoOfQueue(soFar);
    const { code, message, hint } = toGwError(thrown);
    throw soFar.length ? new GwError(code, message, hint, { cause: thrown, results: soFar }) : thrown;
  });
  respond(results, () => showQueue(results));
  offerUndoOfQueue(results);
  if (!options.dryRun) sweepInBackground(repo.workspace);
  if (results.some(({ reason, removal }) => reason || removal?.error)) invocation.exitStatus = 1;
}

function tell(result: QueueResult): void {
  const { name, path, outcome, removal, error } = result;
  if (outcome === "landed") tellLanded(result);
  if (removal?.reason) note(`'${name}' stays: ${removal.reason}.`);
  if (removal?.error) warn(`'${name}' stays. ${removal.error.message}`, removal.error.hint);
  if (error) warn(`'${name}' is set aside. ${error.message}`, `In ${withTilde(path)}: ${error.hint}`);
}

function offerUndoOfQueue(results: QueueResult[]): void {
  if (results.some(({ outcome }) => outcome === "landed")) note("`gw undo --last` takes the whole run back.");
}
