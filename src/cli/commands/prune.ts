import { planPrune } from "../../worktree/remove/select.ts";
import { findWorktree } from "../../worktree/repository.ts";
import { declare, type Parent } from "../declare.ts";
import { openToChange } from "../open.ts";
import { ageLimit, REMOVAL_SETTINGS, reviewAndRemove, withSweepFlags } from "../shared/removal.ts";

export function declarePrune(program: Parent): void {
  withSweepFlags(declare(program, "prune", {
    group: "Finish",
    summary: "Clear stale records, and finished worktrees with their branches",
    description: "Alone, clear git's records of worktrees whose folder is gone. With --merged, --gone or names, also " +
      "remove those worktrees and delete their branches. Everything goes to the trash.",
    examples: [["gw prune", "forget worktrees that were deleted by hand"], [
      "gw prune --merged",
      "clear what has landed, branches too",
    ]],
    completes: ["removable-worktrees"],
  }))
    .argument("[names...]", "worktrees to remove with their branches")
    .option("--merged", "also remove those merged into the default branch")
    .option("--gone", "also remove those whose upstream is gone")
    .option("--clean", "also remove what gw clean would; their branches stay")
    .option("--keep-branch", "delete no branch")
    .action(async (names, flags) => {
      const repo = await openToChange({ dryRun: flags.dryRun, uses: REMOVAL_SETTINGS });
      const named = names.map((name) => findWorktree(repo, name));
      const plan = await planPrune(repo, { ...flags, named, olderThan: ageLimit(repo, flags) });
      await reviewAndRemove(repo, plan, flags, ({ worktree }) => named.includes(worktree));
    });
}
