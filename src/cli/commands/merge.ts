import { shortId } from "../../git/read/refs.ts";
import { mergeBranch } from "../../operations/merge/merge.ts";
import { type MergeOptions, planMerge } from "../../operations/merge/plan.ts";
import { findWorktree } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { count } from "../../sys/words.ts";
import { note, print, success } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { leaveCurrentFolder, REMOVAL_SETTINGS, tellRemoved } from "../flows/remove.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { UNDO_LAST } from "../output/undo_note.ts";
import { sweepInBackground } from "../sweeper.ts";

export function declareMerge(program: Parent): void {
  const command = declare(program, "merge", {
    group: "Finish",
    summary: "Land this branch on its base, and remove its worktree",
    description: "Run the merge hooks, rebase this branch onto the target, advance the target and the worktree that " +
      "has it, then remove this worktree and branch. A failure leaves the target untouched. It never pushes.",
    examples: [["gw merge", "land on the base, commit by commit"], [
      "gw merge main --squash -m 'Add login'",
      "land as one commit",
    ]],
    completes: ["local-branches"],
  });
  command
    .argument("[target]", "a local branch; by default the one that this started from")
    .addOption(command.createOption("--squash", "land the work as one commit").conflicts("ff"))
    .option("--no-ff", "make a merge commit")
    .option("-m, --message <message>", "the message of the squash or merge commit")
    .option("--keep", "keep the worktree and the branch")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (target, { squash, ff, message, keep, dryRun }) => {
      const repo = await openToChange({ dryRun, uses: ["hooks.merge.pre", "hooks.merge.post", ...REMOVAL_SETTINGS] });
      const worktree = findWorktree(repo);
      const options: MergeOptions = {
        target,
        message,
        keep,
        dryRun,
        method: squash ? "squash" : ff ? "rebase" : "merge-commit",
      };
      if (dryRun) {
        const plan = await planMerge(repo, worktree, options);
        const how = plan.method.replace("-", " ");
        return respond(plan, () =>
          print(
            ...plan.hooks.map((hook) => `Would run: ${hook}`),
            ...plan.onto === plan.before ? [] : [`Would fast-forward '${plan.target}' to ${shortId(plan.onto)} first.`],
            `Would land ${count(plan.commits.length, "commit")} of '${plan.branch}' on '${plan.target}' by ${how}:`,
            ...plan.commits.map(({ id, subject }) => `  ${shortId(id)} ${subject}`),
            ...plan.keep ? [] : [`Would remove '${worktree.name}' and its branch.`],
          ));
      }
      leaveCurrentFolder(repo);
      const result = await mergeBranch(repo, worktree, options);
      const { branch, commits, removal } = result;
      success(
        commits.length
          ? `Landed ${count(commits.length, "commit")} of '${branch}' on '${result.target}'.`
          : `'${result.target}' already has all of '${branch}'.`,
      );
      if (result.keep && !keep) note(`'${worktree.name}' stays, since its branch is long-lived.`);
      if (removal) tellRemoved(repo, removal, worktree.path);
      if (removal?.reason) note(`'${worktree.name}' stays: ${removal.reason}.`);
      if (commits.length || removal?.trash) note(UNDO_LAST);
      sweepInBackground(repo.workspace);
      if (!removal?.error) return respond(result);
      const { code, message: why, hint } = removal.error;
      throw new GwError(code, `The merge is complete, but the worktree stays.\n${why}`, hint, { results: result });
    });
}
