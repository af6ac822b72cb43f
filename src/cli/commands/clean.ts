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
      "stay. It shows what will go and why the rest stays, then asks. With --caches the worktrees stay, and " +
      "lose only the folders that can be rebuilt, such as node_modules.",
    examples: [["gw clean --dry-run", "see what would go"], [
      "gw clean --older-than 14 --yes",
      "clear what has lain for two weeks",
    ], ["gw clean --caches --older-than 7", "get disk space back, and keep every worktree"]],
  })).option("--caches", "delete only the rebuildable folders, in dirty worktrees too").action(clean);
}

export async function clean(flags: SweepFlags & { caches?: true }): Promise<void> {
  if (flags.caches) return await (await import("../flows/clean_caches.ts")).reviewAndCleanCaches(flags);
  const repo = await openToChange({ dryRun: flags.dryRun, uses: REMOVAL_SETTINGS });
  const plan = await planClean(repo, { force: flags.force, purge: flags.purge, olderThan: ageLimit(repo, flags) });
  await reviewAndRemove(repo, plan, flags, () => false);
}
