// The command line: turns arguments into calls of the operations, and their results into output. `run.ts` is the entry.
// It lets `shortcut.ts` answer the commonest lines, and only otherwise loads the graph of all commands, which
// `commands/` declares. What several commands share is in `flags/`, `prompts/`, `flows/` and `output/`. Help,
// `completion/` and `manual/` are derived from the same declarations. This file holds the state of one run.

import { GwError } from "../sys/errors.ts";
import { bestEffort, isFolder } from "../sys/files.ts";
import { ancestors, resolve } from "../sys/path.ts";
import { printJson } from "../ui/messages.ts";
import { display } from "../ui/terminal.ts";

/** This run of gw: what the command line said, beyond the command's own options, and how the run ends. */
export const invocation = {
  args: [] as readonly string[],
  cwd: startingFolder(),
  hooks: true,
  /** For a command that passes on another program's exit status. Failures are thrown instead. */
  exitStatus: 0,
};

/** The shell's folder may have been deleted; the nearest one above it that exists is then the best guess. */
function startingFolder(): string {
  return bestEffort(() => Deno.cwd()) ?? [...ancestors(Deno.env.get("PWD") || "/")].find(isFolder) ?? "/";
}

/** Applies `-C`. */
export function changeFolder(path: string): void {
  invocation.cwd = resolve(invocation.cwd, path);
  if (!isFolder(invocation.cwd)) {
    throw new GwError("not-found", `There is no folder ${invocation.cwd}.`, "Name a folder that exists.");
  }
}

/** Gives a command's result: `data` with `--json`, otherwise whatever `show` prints. */
export function respond(data: unknown, show: () => void = () => {}): void {
  if (display.json) printJson(data);
  else show();
}
