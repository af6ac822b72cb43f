import { planPrune } from "../../operations/remove/select.ts";
import { findWorktree } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { note } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { ageLimit, withSweepFlags } from "../flags/remove.ts";
import { REMOVAL_SETTINGS, reviewAndRemove } from "../flows/remove.ts";
import { openToChange } from "../open.ts";

export function declarePrune(program: Parent): void {
  withSweepFlags(declare(program, "prune", {
    group: "Finish",
    summary: "Remove finished worktrees with their branches",
    description: "Alone, clear git's records of worktrees whose folder is gone. With --merged, --gone or names, also " +
      "remove those worktrees and delete their branches. --merged and --gone spare long-lived branches and worktrees in use. Everything goes to the trash.",
    examples: [["gw prune", "forget worktrees that were deleted by hand"], [
      "gw prune --merged",
      "clear what has landed, branches too",
    ]],
    completes: ["removable-worktrees"],
  }))
    .argument("[names...]", "worktrees to remove with their branches")
    .option("--merged", "also remove those merged into their base or the default branch")
    .option("--branches", "with --merged: also delete merged and empty branches that have no worktree")
    .option("--gone", "also remove those whose upstream is gone")
    .option("--clean", "also remove what gw clean would; their branches stay")
    .option("--keep-branch", "delete no branch")
    .action(async (names, flags) => {
      if (flags.branches && (!flags.merged || flags.keepBranch)) {
        const hint = flags.keepBranch ? "Leave out `--keep-branch`." : "Add `--merged`.";
        throw new GwError("usage", "`--branches` deletes the merged branches that have no worktree.", hint);
      }
      const repo = await openToChange({ dryRun: flags.dryRun, uses: REMOVAL_SETTINGS });
      const named = names.map((name) => findWorktree(repo, name));
      const [olderThan, selects] = [ageLimit(repo, flags), flags.gone || flags.merged];
      if (olderThan !== undefined && !selects && !flags.clean) {
        const hint = "Add one of those, or leave the age out.";
        throw new GwError("usage", "An age limit applies only to `--merged`, `--gone` and `--clean`.", hint);
      }
      const plan = await planPrune(repo, { ...flags, named, olderThan });
      await reviewAndRemove(repo, plan, flags, ({ worktree }) => named.includes(worktree));
      if (selects && repo.remote && !plan.removals.length && !plan.branches?.length) {
        note("That is as of the last fetch; `gw fetch` looks again.");
      }
    });
}
