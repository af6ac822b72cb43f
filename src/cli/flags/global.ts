// Flags that more than one command takes. This file has those of every command. Each of the others adds one family's
// flags to a command, or parses their values, so that a flag has the same spelling and help wherever it appears.

import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { display } from "../../ui/terminal.ts";
import { changeFolder, invocation } from "../invocation.ts";

/** The flags that every command takes, before or after its name. */
export const GLOBAL_OPTIONS: [flags: string, description: string, apply: (value: string) => void][] = [
  ["-C <path>", "run as if started in that folder", changeFolder],
  ["--json", "print the result, or the error, as one JSON value", () => display.json = true],
  ["--no-interactive", "never ask a question", () => display.interactive = false],
  ["-q, --quiet", "print only results, warnings and errors", () => display.quiet = true],
  [
    "-v, --verbose",
    "show each git call with its time, and each failure that gw passes over",
    () => display.verbose = true,
  ],
  ["--no-color", "print no colours", () => display.color = false],
  ["--no-hooks", "run none of gw's hooks", () => invocation.hooks = false],
];

export function addGlobalOptions(command: CommandUnknownOpts): void {
  for (const [flags, description, apply] of GLOBAL_OPTIONS) {
    const option = command.createOption(flags, description).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, apply);
  }
}
