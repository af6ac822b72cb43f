import { mergeBranch } from "../../operations/merge/merge.ts";
import { type MergeOptions, planMerge } from "../../operations/merge/plan.ts";
import { findWorktree, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { shellQuote } from "../../sys/words.ts";
import { note } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { leaveCurrentFolder, REMOVAL_SETTINGS, tellRemoved } from "../flows/remove.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { showMergePlan, tellLanded } from "../output/merge.ts";
import { UNDO_LAST } from "../output/undo_note.ts";
import { sweepInBackground } from "../sweeper.ts";

export function declareMerge(program: Parent): void {
  const command = declare(program, "merge", {
    group: "Finish",
    summary: "Land this branch on its base, and remove its worktree",
    description: "Rebase this branch onto the target, run the hook merge.pre on the result, and only if that passes " +
      "advance the target. Then remove this worktree and branch. With --queue, do that for each of the named " +
      "worktrees. A failure leaves the target untouched. It never pushes.",
    examples: [
      ["gw merge", "land on the base, commit by commit"],
      ["gw merge main --squash -m 'Add login'", "land as one commit"],
      ["gw merge --queue login search billing", "land several, and set aside any that fails"],
      ["gw merge --queue login search billing --batch", "the same, with one check for all"],
    ],
    completes: ["local-branches"],
  });
  command
    .argument("[target...]", "a local branch, by default this one's base; with --queue, the worktrees to land")
    .addOption(command.createOption("--squash", "land the work as one commit").conflicts("ff"))
    .option("--no-ff", "make a merge commit")
    .option("-m, --message <message>", "the message of the squash or merge commit")
    .option("--commit <message>", "first commit all changes and untracked files")
    .option("--keep", "keep the worktree and the branch")
    .option("--queue", "land the named worktrees, each on its base, parents first")
    .option("--batch", "with --queue: check them together, and search only if that fails")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (words, { squash, ff, queue, ...flags }) => {
      const { batch, commit, dryRun } = flags;
      requireSoundUsage(words, { queue, batch, commit });
      const repo = await openToChange({
        dryRun,
        uses: ["hooks.merge.pre", "hooks.merge.post", "hooks.update.post", ...REMOVAL_SETTINGS],
      });
      const method = squash ? "squash" : ff ? "rebase" : "merge-commit";
      if (queue) return await (await import("../flows/queue.ts")).landQueue(repo, words, { ...flags, method });
      await merge(repo, { ...flags, method, target: words[0] });
    });
}

function requireSoundUsage(
  words: string[],
  { queue, batch, commit }: { queue?: true; batch?: true; commit?: string },
): void {
  const withQueue = `\`gw merge --queue ${words.map(shellQuote).join(" ") || "<worktree>..."}${
    batch ? " --batch" : ""
  }\``;
  if (commit?.trim() === "") {
    throw new GwError("usage", "The message of `--commit` is empty.", "Say what the commit does.");
  }
  if (queue && !words.length) {
    throw new GwError("usage", "`--queue` needs the worktrees to land.", `Name them: ${withQueue}.`);
  }
  if (queue || (!batch && words.length < 2)) return;
  const message = batch ? "`--batch` checks the worktrees of a queue together." : "`gw merge` takes one target.";
  throw new GwError("usage", message, `To land several worktrees, run ${withQueue}.`);
}

async function merge(repo: Repository, options: MergeOptions): Promise<void> {
  const worktree = findWorktree(repo);
  if (options.dryRun) {
    const plan = await planMerge(repo, worktree, options);
    return respond(plan, () => showMergePlan(worktree.name, plan));
  }
  leaveCurrentFolder(repo);
  const result = await mergeBranch(repo, worktree, options);
  const { commits, removal } = result;
  tellLanded(result);
  if (result.keep && !options.keep) note(`'${worktree.name}' stays, since its branch is long-lived.`);
  if (removal) tellRemoved(repo, removal, worktree.path, result.target);
  if (removal?.reason) note(`'${worktree.name}' stays: ${removal.reason}.`);
  if (commits.length || removal?.trash) note(UNDO_LAST);
  sweepInBackground(repo.workspace);
  if (!removal?.error) return respond(result);
  const { code, message, hint } = removal.error;
  throw new GwError(code, `The merge is complete, but the worktree stays.\n${message}`, hint, { results: result });
}
