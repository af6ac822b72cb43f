import type { Command } from "@commander-js/extra-typings";
import type { RemovalResult } from "../../operations/remove/apply.ts";
import { planRemoval } from "../../operations/remove/plan.ts";
import { findWorktree } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { listSome } from "../../sys/words.ts";
import { note } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { carryOut, REMOVAL_SETTINGS } from "../flows/remove.ts";
import { changeFolder } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { requireConsent } from "../prompts/consent.ts";

type RemoveFlags = Partial<
  Record<"force" | "deleteBranch" | "keepBranch" | "remote" | "yes" | "purge" | "stop" | "dryRun", true>
>;

export function declareRemove(program: Parent): void {
  withRemoveFlags(declare(program, "remove", {
    group: "Everyday",
    summary: "Move a worktree to the trash",
    description: "Move worktrees to the trash, from where `gw undo` brings them back. One that holds unsaved work is " +
      "refused. The branch stays unless you say otherwise.",
    examples: [["gw remove", "remove this worktree, and go to the default one"], [
      "gw rm feat -d",
      "delete its branch too",
    ]],
    completes: ["removable-worktrees"],
  }))
    .alias("rm")
    .argument("[names...]", "branches, names or paths; by default the current worktree")
    .action(remove);
  withRemoveFlags(
    declare(program, "rm-worktree", {
      hidden: true,
      summary: "rustree's spelling of remove",
      examples: [["gw rm-worktree feat", "the same as gw remove feat"]],
    }),
  )
    .argument("<name>")
    .argument("[repo]")
    .action((name, folder, flags) => {
      if (folder !== undefined) changeFolder(folder);
      return remove([name], flags);
    });
}

function withRemoveFlags(command: Command): Command<[], RemoveFlags> {
  return command
    .option("-f, --force", "remove unsaved work too; it goes to the trash")
    .option("-d, --delete-branch", "delete the branch too")
    .option("--keep-branch", "keep the branch, whatever deleteBranchOnRemove says")
    .option("-r, --remote", "delete the branch, and on the remote as well")
    .option("-y, --yes", "delete on the remote without asking")
    .option("--stop", "end the processes that use it, but for shells and editors")
    .option("--purge", "skip the trash; this cannot be undone")
    .option("-n, --dry-run", "show the plan and change nothing");
}

export async function remove(names: string[], flags: RemoveFlags): Promise<void> {
  const { force, purge, stop, dryRun } = flags;
  if (flags.keepBranch && flags.remote) {
    throw new GwError(
      "usage",
      "`--remote` deletes the branch.",
      "Leave out `--keep-branch`.",
    );
  }
  const repo = await openToChange({ dryRun, uses: [...REMOVAL_SETTINGS, "deleteBranchOnRemove"] });
  const found = new Set<Worktree>();
  const unknown: RemovalResult[] = [];
  for (const name of names.length ? names : ["."]) {
    try {
      found.add(findWorktree(repo, name));
    } catch (error) {
      if (names.length < 2) throw error;
      unknown.push({
        name,
        path: "",
        branch: null,
        outcome: "failed",
        branchDeleted: false,
        remoteBranchDeleted: false,
        trash: null,
        error: toFailure(error),
      });
    }
  }
  const deleteBranch = !flags.keepBranch && (flags.deleteBranch ?? flags.remote ?? repo.settings.deleteBranchOnRemove);
  const plan = await planRemoval(repo, "remove", [...found].map((worktree) => ({ worktree, deleteBranch })), {
    force,
    purge,
    stop,
    deleteRemote: flags.remote,
  });
  const onRemote = plan.removals.flatMap(({ worktree, remoteBranch }) =>
    remoteBranch ? [`${remoteBranch.remote}/${worktree.branch}`] : []
  );
  if (!dryRun) {
    if (onRemote.length) await requireConsent(`Delete ${listSome(onRemote, 20)} on the remote?`, flags);
    plan.removals.flatMap(({ notes }) => notes).forEach((text) => note(text));
  }
  const mayHaveAsked = onRemote.length > 0 || repo.awaitingTrust.length > 0;
  await carryOut(repo, plan, { dryRun, isRefusal: () => true, earlier: unknown, justPlanned: !mayHaveAsked });
}
