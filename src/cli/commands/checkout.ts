import { planCheckout, switchBranch } from "../../operations/checkout/checkout.ts";
import { requireReady } from "../../repository/match.ts";
import { listSome } from "../../sys/words.ts";
import { note, printPath, success } from "../../ui/messages.ts";
import { confirm } from "../../ui/questions.ts";
import { canAsk } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { createAndEnter, openToCreate } from "../flows/create.ts";
import { respond } from "../invocation.ts";
import { goTo } from "../move_shell.ts";
import { openToChange } from "../open.ts";
import { declined } from "../prompts/consent.ts";

export function declareCheckout(program: Parent): void {
  declare(program, "checkout", {
    group: "Go",
    summary: "Get to a branch, wherever it is",
    description: "Go to the worktree that has the branch. Otherwise switch this worktree to a local branch, as git " +
      "would, or give a branch that is only on the remote a worktree.",
    examples: [["gw co main", "go to main, where git would refuse"]],
    completes: ["branches"],
  })
    .alias("co")
    .argument("<branch>", "a branch, here or on the remote")
    .option("-y, --yes", "make a worktree without asking")
    .action(async (branch, { yes }) => {
      const repo = await openToChange();
      const plan = await planCheckout(repo, branch);
      if (plan.action === "go") {
        const [best, ...others] = plan.worktrees;
        if (others.length) note(`'${branch}' also matches ${listSome(others.map(({ name }) => name))}.`);
        return goTo(repo.workspace, repo.worktrees, requireReady(best));
      }
      if (plan.action === "switch") {
        const { name, path } = plan.worktree;
        await switchBranch(repo, plan.worktree, branch);
        success(`Switched '${name}' to the branch '${branch}'.`);
        return respond({ name, path, branch }, () => printPath(path));
      }
      const asks = plan.onRemoteOnly && !yes && canAsk();
      if (asks && !await confirm(`'${branch}' is only on the remote. Give it a worktree?`, true)) throw declined();
      await createAndEnter(await openToCreate({}), { name: branch, insist: "existing" }, {}, { command: "checkout" });
    });
}
