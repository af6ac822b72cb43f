import { planClean } from "../../operations/remove/select.ts";
import { declare, type Parent } from "../declare.ts";
import { ageLimit, type SweepFlags, withSweepFlags } from "../flags/remove.ts";
import { REMOVAL_SETTINGS, reviewAndRemove } from "../flows/remove.ts";
import { openToChange } from "../open.ts";

export function declareClean(program: Parent): void {
  withSweepFlags(declare(program, "clean", {
    group: "Everyday",
    summary: "Remove every worktree that holds no unsaved work",
    description: "Move every worktree that holds no unsaved work to the trash, except those in use. Branches " +
      "stay. It shows what will go and why the rest stays, then asks.",
    examples: [["gw clean --dry-run", "see what would go"], [
      "gw clean --older-than 14 --yes",
      "clear what has lain for two weeks",
    ]],
  })).action(clean);
}

export async function clean(flags: SweepFlags): Promise<void> {
  const repo = await openToChange({ dryRun: flags.dryRun, uses: REMOVAL_SETTINGS });
  const plan = await planClean(repo, { force: flags.force, purge: flags.purge, olderThan: ageLimit(repo, flags) });
  await reviewAndRemove(repo, plan, flags, () => false);
}
