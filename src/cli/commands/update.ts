import { type UpdateResult, updateWorktree } from "../../operations/update/update.ts";
import { findWorktree } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { listSome } from "../../sys/words.ts";
import { explain, note } from "../../ui/messages.ts";
import { confirm } from "../../ui/questions.ts";
import { canAsk } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { type UpdateFlags, updateOptions, withUpdateFlags } from "../flags/update.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { conclude } from "../output/conclude.ts";
import { offerUndo, tellUpdate } from "../output/update.ts";
import { requireConsent } from "../prompts/consent.ts";

export function declareUpdate(program: Parent): void {
  withUpdateFlags(declare(program, "update", {
    group: "Everyday",
    summary: "Bring the trunk's new commits into this branch",
    description: "Fetch this branch's trunk and merge it in, or rebase onto it, as the flags or the setting " +
      "updateStrategy say. The trunk is the long-lived branch that it was started from, usually the default branch.",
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
    .option("--push", "with --stack: then push the published branches, with a lease")
    .action(update);
}

export async function update(
  flags: UpdateFlags & { from?: string; remote?: string; all?: true; stack?: true; push?: true },
): Promise<void> {
  if (flags.stack && (flags.all || flags.merge || flags.from)) {
    throw new GwError(
      "usage",
      "`--stack` rebases each branch onto its own base.",
      "Leave out `--all`, `--merge` and `--from`.",
    );
  }
  if (flags.push && !flags.stack) {
    throw new GwError("usage", "`--push` pushes the branches of a stack.", "Add `--stack`, or use `git push`.");
  }
  const repo = await openToChange({ remote: flags.remote, dryRun: flags.dryRun, uses: ["hooks.update.post"] });
  const questions = canAsk() && !flags.dryRun ? { onCrossing: confirmCrossing, onConflict: offerConflict } : {};
  const options = { ...updateOptions(flags), ...questions, push: flags.push };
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
  if (!results.some(({ pushed }) => pushed)) offerUndo(results);
  conclude(results, (failed) => `${failed} branches were not updated.`);
}

async function confirmCrossing(warning: string): Promise<void> {
  explain(`${warning} \`gw pull\` takes in only what was pushed to it.`);
  await requireConsent("Merge it all the same?", {});
}

function offerConflict({ name, onto, files }: { name: string; onto: string; files: string[] }): Promise<boolean> {
  explain(`'${name}' conflicts with ${onto} in ${listSome(files)}.`);
  return confirm("Leave the conflict open there, for you to resolve?", true);
}
