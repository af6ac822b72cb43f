import type { EarlyStatus } from "../../git/read/early_status.ts";
import { discoverWorkspace } from "../../repository/discover.ts";
import { requireReady, requireWorktree } from "../../repository/match.ts";
import { isReady, readWorktreesLazily } from "../../repository/worktrees.ts";
import { takeCheckpoint, type Taken } from "../../snapshots/checkpoints/take.ts";
import { type Failure, GwError, toFailure } from "../../sys/errors.ts";
import { note, print } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { tellLeftOut, tidyIfDue } from "../flows/checkpoint.ts";
import { invocation, respond } from "../invocation.ts";
import { conclude } from "../output/conclude.ts";

interface CheckpointFlags {
  message?: string;
  all?: true;
  watch?: true;
}

export function declareCheckpoint(program: Parent): void {
  declare(program, "checkpoint", {
    group: "Take back",
    summary: "Keep a worktree's state, for gw rewind",
    description: "Keep HEAD, the index, edits, untracked files, and ignored files that are not in an ignored folder, " +
      "and print the checkpoint's id. With nothing changed, print the last id. Nothing that git shows is changed.",
    examples: [
      ["gw checkpoint -m 'before the refactoring'", "keep this worktree's state"],
      ["gw checkpoint --all --watch", "keep every worktree's, whenever its files have settled"],
    ],
    completes: ["worktrees"],
  })
    .argument("[worktree]", "by default the current one")
    .option("-m, --message <label>", "a label to find it by")
    .option("-a, --all", "take one of every worktree")
    .option("--watch", "stay, and take one whenever files have settled")
    .action((query, flags) => checkpoint(query, flags));
}

export async function checkpoint(
  query: string | undefined,
  { message, all, watch }: CheckpointFlags,
  early?: EarlyStatus,
): Promise<void> {
  if (all && query !== undefined) {
    throw new GwError("usage", "`--all` takes no worktree's name.", "Give one or the other.");
  }
  if (watch && (display.json || message !== undefined)) {
    throw new GwError(
      "usage",
      "`--watch` takes neither `--json` nor a label.",
      "`gw rewind --list --json` lists what it took.",
    );
  }
  const workspace = discoverWorkspace(invocation.cwd);
  const worktrees = await readWorktreesLazily(workspace);
  const named = all ? null : requireReady(requireWorktree(worktrees, query ?? ".", workspace.cwd));
  if (watch) return await (await import("../flows/watch_checkpoints.ts")).watchAndKeep(workspace, named);
  const label = message?.trim() || undefined;
  if (named) {
    const taken = await takeCheckpoint(workspace, named, { label, early });
    tellLeftOut(taken);
    const keepsLabel = label !== undefined && taken.label !== label;
    if (!taken.created) {
      note(`Nothing has changed since this checkpoint${keepsLabel ? `, which stays '${taken.label}'` : ""}.`);
    }
    await tidyIfDue(workspace, [taken]);
    return respond(taken, () => print(taken.id));
  }

  const results: (Taken & { error?: never } | { worktree: string; path: string; error: Failure })[] = [];
  for (const worktree of worktrees.filter(isReady)) {
    const { name, path } = worktree;
    const result = await takeCheckpoint(workspace, worktree, { label }).catch((thrown) => {
      const error = toFailure(thrown);
      return { worktree: name, path, error: { ...error, message: `'${name}': ${error.message}` } };
    });
    results.push(result);
    if ("error" in result) continue;
    tellLeftOut(result);
    if (!display.json) print(`${result.id}  ${name}`);
  }
  await tidyIfDue(workspace, results.flatMap((result) => result.error ? [] : result));
  conclude(results, (failed) => `${failed} worktrees got no checkpoint.`);
}
