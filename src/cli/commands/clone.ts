import { cloneWorkspace, repositoryName } from "../../operations/clone/new_workspace.ts";
import { printPath } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { withSetUpFlags } from "../flags/set_up.ts";
import { folderAt, setUpWorkspace } from "../flows/new_workspace.ts";
import { invocation, respond } from "../invocation.ts";
import { moveShell } from "../move_shell.ts";

export function declareClone(program: Parent): void {
  withSetUpFlags(declare(program, "clone", {
    group: "Create",
    summary: "Clone a repository as a workspace for worktrees",
    description: "Clone into <dir>/.bare, give the default branch a worktree beside it, and go there. If the server " +
      "refuses ssh's own choice of key, gw tries each key in ~/.ssh and keeps the one that works.",
    examples: [["gw clone git@example.com:team/app.git", "make app/.bare and app/main"]],
    completes: ["files", "files"],
  }))
    .argument("<url>", "the repository")
    .argument("[dir]", "the workspace's folder; by default the repository's name")
    .action(async (url, dir, flags) => {
      const made = await setUpWorkspace(
        flags,
        false,
        (options) => cloneWorkspace(invocation.cwd, url, folderAt(dir ?? repositoryName(url)), options),
      );
      respond(made, () => printPath(made.path));
      moveShell(made.path);
    });
}
