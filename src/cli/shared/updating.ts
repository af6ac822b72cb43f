import type { Command } from "@commander-js/extra-typings";
import { shortId } from "../../git/refs.ts";
import { count } from "../../sys/words.ts";
import { note, print, success } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import type { UpdateOptions, UpdateResult } from "../../worktree/update/update.ts";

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

/** Says what happened to one branch. A dry run's answer is the result, and so goes to stdout. */
export function tellUpdate(
  { name, from, strategy, outcome, incoming, conflicts, reason }: UpdateResult,
  dryRun: boolean | undefined,
): void {
  const commits = incoming.length ? ` (${count(incoming.length, "new commit")})` : "";
  const say = dryRun && !display.json ? print : note;
  if (outcome === "up-to-date") say(`'${name}' is up to date with ${from}.`);
  if (outcome === "skipped") say(`Skipped '${name}': ${reason}.`);
  if (outcome === "updated") {
    success(
      strategy === "merge" ? `Merged ${from} into '${name}'${commits}.` : `Rebased '${name}' onto ${from}${commits}.`,
    );
  }
  if (outcome === "would-update" && !display.json) {
    print(
      strategy === "merge"
        ? `Would merge ${from} into '${name}'${commits}:`
        : `Would rebase '${name}' onto ${from}${commits}:`,
      ...incoming.map(({ id, subject }) => `  ${shortId(id)} ${subject}`),
      ...conflicts.length ? ["These files would conflict:", ...conflicts.map((file) => `  ${file}`)] : [],
    );
  }
}
