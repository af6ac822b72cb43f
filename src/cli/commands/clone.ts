import { changeWorkspaceSettings } from "../../config/edit.ts";
import { GwError } from "../../sys/errors.ts";
import { expandHome, resolve } from "../../sys/path.ts";
import { note, printPath, success, terminalReporter, warn } from "../../ui/messages.ts";
import { discoverWorkspace } from "../../workspace/discover.ts";
import { openRepository } from "../../worktree/repository.ts";
import {
  type CloneOptions,
  cloneWorkspace,
  type NewWorkspace,
  repositoryName,
} from "../../worktree/setup/new_workspace.ts";
import { requireTerminal } from "../consent.ts";
import { declare, type Parent } from "../declare.ts";
import { invocation, respond } from "../invocation.ts";
import { moveShell } from "../move_shell.ts";
import { askForSettings, settingsFrom, type SetUpFlags, withSetUpFlags } from "../setting_flags.ts";

export function declareClone(program: Parent): void {
  withSetUpFlags(declare(program, "clone", {
    group: "Create",
    summary: "Clone a repository as a workspace for worktrees",
    description: "Clone into <dir>/.bare, give the default branch a worktree beside it, and go there. If the server " +
      "refuses ssh's own choice of key, gw tries each key in ~/.ssh and keeps the one that works.",
    examples: [["gw clone git@example.com:team/app.git", "makes app/.bare and app/main"]],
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

export function folderAt(dir: string): string {
  return resolve(invocation.cwd, expandHome(dir));
}

/** Makes a workspace with `make`, and writes the settings from the flags; with `alwaysWrite`, also if there are none. */
export async function setUpWorkspace(
  flags: SetUpFlags,
  alwaysWrite: boolean,
  make: (options: CloneOptions) => Promise<NewWorkspace>,
): Promise<NewWorkspace> {
  if (flags.interactive) requireTerminal("Leave out `--interactive`, and give the settings as flags.");
  let changes = settingsFrom(flags);
  const submodules = flags.submodules === false ? false : undefined;
  const made = await make({
    ...flags,
    branch: flags.branch ?? flags.defaultBranch,
    submodules,
    reporter: terminalReporter,
    hooks: invocation.hooks,
  });
  success(`Made the workspace ${made.root}, with a worktree for '${made.branch}'.`);
  if (flags.interactive) {
    changes = await askForSettings(made.path, changes, "merge").catch((error) => {
      if (!(error instanceof GwError) || error.code !== "declined") throw error;
      warn("The questions were left unanswered.", "`gw init --interactive` there asks again.");
      return changes;
    });
  }
  if (alwaysWrite || Object.keys(changes).length) await changeWorkspaceSettings(discoverWorkspace(made.root), changes);
  const [waiting] = (await openRepository(made.root, { tolerant: true })).awaitingTrust;
  if (waiting) note(`${waiting.file} has hooks or other settings that await your approval; \`gw trust\` shows them.`);
  return made;
}
