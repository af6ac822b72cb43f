import type { Command } from "@commander-js/extra-typings";
import type { Repository } from "../../repository/repository.ts";
import { days } from "./option_values.ts";

export type SweepFlags = {
  dryRun?: true;
  yes?: true;
  interactive?: boolean;
  force?: true;
  purge?: true;
  olderThan?: number;
  useAutocleanThreshold?: true;
};

/** Adds the flags that `clean` and `prune` share. */
export function withSweepFlags(command: Command): Command<[], SweepFlags> {
  return command
    .option("-n, --dry-run", "show the plan and change nothing")
    .option("-y, --yes", "go ahead without asking")
    .option("-i, --interactive", "choose from a list which of them go")
    .option("-f, --force", "take unsaved work too; it goes to the trash")
    .option("--purge", "skip the trash; this cannot be undone")
    .option("--older-than <days>", "spare those used within this many days", days)
    .option("--use-autoclean-threshold", "spare those used within cleanThreshold days");
}

export function ageLimit(repo: Repository, flags: SweepFlags): number | undefined {
  return flags.olderThan ?? (flags.useAutocleanThreshold ? repo.settings.cleanThreshold : undefined);
}
