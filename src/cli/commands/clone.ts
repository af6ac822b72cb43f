import { printPath } from "../../ui/messages.ts";
import { cloneWorkspace, repositoryName } from "../../worktree/setup/new_workspace.ts";
import { declare, type Parent } from "../declare.ts";
import { invocation, respond } from "../invocation.ts";
import { moveShell } from "../move_shell.ts";
import { folderAt, setUpWorkspace } from "../shared/new_workspace.ts";
import { withSetUpFlags } from "../shared/setting_flags.ts";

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
