import { type UpdateResult, updateWorktree } from "../../operations/update/update.ts";
import { findWorktree } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { note } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { type UpdateFlags, updateOptions, withUpdateFlags } from "../flags/update.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { conclude } from "../output/conclude.ts";
import { offerUndo, tellUpdate } from "../output/update.ts";

export function declareUpdate(program: Parent): void {
  withUpdateFlags(declare(program, "update", {
    group: "Everyday",
    summary: "Bring the default branch's new commits into this one",
    description: "Fetch the default branch and merge it into the current branch, or rebase onto it, as the flags or " +
      "the setting updateStrategy say.",
    examples: [
      ["gw update --rebase", "replay this branch on the latest main"],
      ["gw update --all", "update every worktree that allows it"],
      ["gw update --stack", "carry each branch of a stack along with its parent"],
    ],
  }))
    .option("--from <branch>", "bring in this branch instead")
    .option("--remote <remote>", "use this remote")
    .option("-a, --all", "do every worktree; skip those that are dirty or would conflict")
    .option("--stack", "rebase each branch of this stack onto its base, parents first")
    .action(update);
}

export async function update(
  flags: UpdateFlags & { from?: string; remote?: string; all?: true; stack?: true },
): Promise<void> {
  if (flags.stack && (flags.all || flags.merge || flags.from)) {
    throw new GwError(
      "usage",
      "`--stack` rebases each branch onto its own base.",
      "Leave out `--all`, `--merge` and `--from`.",
    );
  }
  const repo = await openToChange({ remote: flags.remote, dryRun: flags.dryRun });
  const options = updateOptions(flags);
  const tell = (result: UpdateResult): void => tellUpdate(result, flags.dryRun);
  if (!flags.all && !flags.stack) {
    const result = await updateWorktree(repo, findWorktree(repo), options);
    respond(result, () => tell(result));
    return offerUndo([result]);
  }
  const results =
    await (flags.all
      ? (await import("../../operations/update/all.ts")).updateAll(repo, options, tell)
      : (await import("../../operations/update/restack.ts")).updateStack(repo, findWorktree(repo), options, tell));
  const tally = Object.entries(Object.groupBy(results, ({ outcome }) => outcome));
  if (results.length > 1) {
    note(
      `In all: ${tally.map(([outcome, { length }]) => `${length} ${outcome.replaceAll("-", " ")}`).join(", ")}.`,
    );
  }
  offerUndo(results);
  conclude(results, (failed) => `${failed} branches were not updated.`);
}
