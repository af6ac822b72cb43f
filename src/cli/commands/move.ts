import { moveWorktree, planMove } from "../../operations/move/move.ts";
import { findWorktree } from "../../repository/repository.ts";
import { planRedirections } from "../../status/dependents.ts";
import { reportRedirections } from "../../status/describe.ts";
import { GwError } from "../../sys/errors.ts";
import { note, print, printPath, success } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { leaveCurrentFolder } from "../flows/remove.ts";
import { respond } from "../invocation.ts";
import { moveShell } from "../move_shell.ts";
import { openToChange } from "../open.ts";
import { UNDO_LAST } from "../output/undo_note.ts";

export function declareMove(program: Parent): void {
  declare(program, "move", {
    group: "Maintain",
    summary: "Rename a worktree's branch and folder together",
    description: "Rename a branch and its folder, by default the current ones, and the shell follows. Uncommitted " +
      "work and submodules come along. A failure undoes both halves.",
    examples: [["gw move feat/login", "rename this worktree"], [
      "gw mv spike --path /mnt/fast/spike",
      "move only the folder",
    ]],
    completes: ["removable-worktrees", null],
  })
    .alias("mv")
    .argument("[old]", "the worktree; by default the current one")
    .argument("[new]", "its new name")
    .option("--path <dir>", "move the folder here; with no new name the branch stays as it is")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (first, second, { path, dryRun }) => {
      if (first === undefined && path === undefined) {
        throw new GwError("usage", "The new name is missing.", "Give it: `gw move [old] <new>`.");
      }
      const [old, name] = second === undefined && path === undefined ? [".", first] : [first, second];
      const repo = await openToChange({ dryRun, uses: ["worktreePath"] });
      const worktree = findWorktree(repo, old);
      leaveCurrentFolder(repo);
      const { from, to, pushCommand } = await (dryRun ? planMove : moveWorktree)(repo, worktree, { name, path });
      const renamed = to.branch === from.branch ? "" : `, on the branch '${to.branch}'`;
      const change = `'${from.name}' to ${to.path}${renamed}.`;
      if (!dryRun) success(`Moved ${change}`);
      if (!dryRun) note(UNDO_LAST);
      if (dryRun && to.path !== from.path) {
        reportRedirections(repo.reporter, from.name, planRedirections(repo, from.path, to.path), "planned");
      }
      if (pushCommand) {
        note(`The branch keeps its upstream, which has the old name. To publish the new one: ${pushCommand}`);
      }
      respond({ ...to, from }, () => dryRun ? print(`Would move ${change}`) : printPath(to.path));
      if (worktree.current && !dryRun) moveShell(to.path + repo.workspace.cwd.slice(from.path.length));
    });
}
