import { changeWorkspaceSettings } from "../../config/edit.ts";
import type { CloneOptions, NewWorkspace } from "../../operations/clone/new_workspace.ts";
import { discoverWorkspace } from "../../repository/discover.ts";
import { openRepository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { expandHome, resolve } from "../../sys/path.ts";
import { note, success, terminalReporter, warn } from "../../ui/messages.ts";
import { settingsFrom, type SetUpFlags } from "../flags/set_up.ts";
import { invocation } from "../invocation.ts";
import { requireTerminal } from "../prompts/consent.ts";
import { askForSettings } from "../prompts/settings.ts";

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
  const { awaitingTrust: [waiting], settingsError } = await openRepository(made.root, { tolerant: true });
  if (settingsError) warn(settingsError.message, "Correct that line; until then most of gw will not work here.");
  if (waiting) note(`${waiting.file} has hooks or other settings that await your approval; \`gw trust\` shows them.`);
  return made;
}
