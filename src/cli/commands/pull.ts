import { pullWorktree } from "../../operations/update/pull.ts";
import { findWorktree, type Repository } from "../../repository/repository.ts";
import { declare, type Parent } from "../declare.ts";
import { type UpdateFlags, updateOptions, withUpdateFlags } from "../flags/update.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { offerUndo, tellUpdate } from "../output/update.ts";

export function declarePull(program: Parent): void {
  withUpdateFlags(declare(program, "pull", {
    group: "Keep current",
    summary: "Rebase this branch onto its own upstream",
    description: "Fetch this branch's upstream and rebase onto it. A branch with merges that are not pushed yet, as " +
      "after `gw update`, is merged instead, unless you give --rebase.",
    examples: [["gw pull", "take in what others pushed to this branch"], ["gw pull --merge", "merge it instead"]],
  })).action(async (flags) => pull(await openToChange({ dryRun: flags.dryRun, uses: ["hooks.update.post"] }), flags));
}

export async function pull(repo: Repository, flags: UpdateFlags): Promise<void> {
  const result = await pullWorktree(repo, findWorktree(repo), updateOptions(flags));
  respond(result, () => tellUpdate(result, flags.dryRun));
  offerUndo([result]);
}
