import type { Command } from "@commander-js/extra-typings";
import type { UpdateOptions } from "../../operations/update/update.ts";

export type UpdateFlags = { merge?: true; rebase?: true; force?: true; fetch?: boolean; dryRun?: true };

/** Adds the flags that `update` and `pull` share. */
export function withUpdateFlags(command: Command): Command<[], UpdateFlags> {
  return command
    .addOption(command.createOption("-m, --merge", "merge the commits in").conflicts("rebase"))
    .option("-r, --rebase", "rebase onto them")
    .option("-f, --force", "stash uncommitted changes, and put them back afterwards")
    .option("--no-fetch", "stay off the network")
    .option("-n, --dry-run", "list the incoming commits and the files that would conflict");
}

export function updateOptions(flags: UpdateFlags & { from?: string }): UpdateOptions {
  return { ...flags, strategy: flags.rebase ? "rebase" : flags.merge ? "merge" : undefined };
}
