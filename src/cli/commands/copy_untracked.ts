import { untrackedRequest } from "../../operations/copy/requests.ts";
import { findWorktree } from "../../repository/repository.ts";
import { declare, type Parent } from "../declare.ts";
import { repeatable } from "../flags/option_values.ts";
import { copyAndTell } from "../flows/copy.ts";
import { openToChange } from "../open.ts";

export function declareCopyUntracked(program: Parent): void {
  declare(program, "copy-untracked", {
    group: "Keep current",
    summary: "Copy untracked and ignored files between worktrees",
    examples: [["gw copy-untracked main feat --pattern '.env*'", "copy the environment files"]],
    completes: ["worktrees", "worktrees"],
  })
    .argument("<from>", "the worktree to copy from")
    .argument("[to]", "the worktree to copy into; by default this one")
    .option("-p, --pattern <glob>", "copy only what matches; may be repeated", repeatable)
    .option("-f, --force", "replace files that differ; the old ones go to the trash")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (from, to, { pattern = [], force, dryRun }) => {
      const repo = await openToChange({ dryRun });
      const request = await untrackedRequest(
        repo,
        findWorktree(repo, from),
        findWorktree(repo, to),
        pattern,
        force ?? false,
      );
      await copyAndTell(repo, "copy-untracked", request, dryRun);
    });
}
