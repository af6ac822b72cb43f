import { Command, type CommandUnknownOpts } from "@commander-js/extra-typings";
import { VERSION } from "../sys/self.ts";
import { printRaw } from "../ui/messages.ts";
import { hasColor } from "../ui/style.ts";
import { terminalSize } from "../ui/terminal.ts";
import { COMMANDS } from "./commands/mod.ts";
import { allCommands } from "./declare.ts";
import { addGlobalOptions } from "./flags/global.ts";
import { HELP_LAYOUT } from "./help.ts";

/** Builds the command graph, from which parsing, help, completion and the manual all come. */
export function buildProgram(): CommandUnknownOpts {
  const program = new Command("gw")
    .description("Git worktrees, as easy as branches")
    .version(`gw ${VERSION}`, "-V, --version", "print gw's version")
    .helpOption("-h, --help", "show this help")
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp(HELP_LAYOUT)
    .configureOutput({
      writeOut: printRaw,
      writeErr: () => {},
      getOutHasColors: () => hasColor(Deno.stdout),
      getErrHasColors: () => hasColor(Deno.stderr),
      getOutHelpWidth: () => Math.min(terminalSize().columns, 100),
    });
  for (const declareCommand of COMMANDS) declareCommand(program);
  allCommands(program).forEach(addGlobalOptions);
  return program;
}
