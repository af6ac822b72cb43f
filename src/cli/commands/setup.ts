import { BACKGROUND_HOOK } from "../../hooks/background.ts";
import { hookCommands } from "../../hooks/run.ts";
import { applySetup, planSetup } from "../../operations/setup/setup.ts";
import { SETUP_HOOKS } from "../../repository/readiness.ts";
import { findWorktree } from "../../repository/repository.ts";
import { listSome } from "../../sys/words.ts";
import { note, print, success } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { equipForAgents } from "../flows/create.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";

export function declareSetup(program: Parent): void {
  declare(program, "setup", {
    group: "Set up",
    summary: "Copy the files and run the set-up hooks in a worktree",
    description: "Fill a worktree's submodules, copy the configured files into it and run the set-up hooks, as " +
      "`gw add` does. It is for one that git or a coding agent made, or whose node_modules gw has deleted. No file " +
      "that is there is replaced.",
    examples: [["gw setup .", "make this worktree ready"], ["gw setup feat --dry-run", "see what that would do"]],
    completes: ["worktrees"],
  })
    .argument("[worktree]", "by default the current one")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (query, { dryRun }) => {
      const repo = await openToChange({ dryRun, uses: [...SETUP_HOOKS, "submodules"] });
      const plan = await planSetup(repo, findWorktree(repo, query));
      const { worktree: { name, path, branch }, hooks } = plan;
      if (dryRun) {
        const files = plan.copy?.steps.filter(({ action }) => action === "copy" || action === "link") ?? [];
        const copied = files.map(({ file }) => file);
        if (!copied.length && !hooks.length) note(`There is nothing to copy into '${name}', and no hook to run.`);
        return respond({ name, path, branch, copied, hooks, dryRun }, () =>
          print(
            ...copied.length ? [`Would copy ${listSome(copied, 20)}.`] : [],
            ...hooks.map((command) => `Would run: ${command}`),
          ));
      }
      const result = await applySetup(repo, plan);
      await equipForAgents(repo, path);
      if (result.copied.length) success(`Copied ${listSome(result.copied)}.`);
      if (!result.copied.length && !hooks.length) note(`There is nothing to copy into '${name}', and no hook to run.`);
      else if (!hookCommands(repo, BACKGROUND_HOOK).length) success(`'${name}' is set up.`);
      respond(result);
    });
}
