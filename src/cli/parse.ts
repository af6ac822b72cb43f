import { CommanderError, type CommandUnknownOpts } from "@commander-js/extra-typings";
import { GwError } from "../sys/errors.ts";
import { display } from "../ui/terminal.ts";
import { allCommands, fullName } from "./declare.ts";
import { prepareForGit } from "./prepare_for_git.ts";
import { buildProgram } from "./program.ts";
import { expandShortForm } from "./short_form.ts";

/** Parses a command line with the command graph, and runs the command. */
export async function parseAndRun(args: string[]): Promise<void> {
  let isParsed = false;
  const program = buildProgram();
  let reached: CommandUnknownOpts = program;
  for (const command of allCommands(program)) {
    command.hook("preSubcommand", (_, subcommand) => void (reached = subcommand));
  }
  program.hook("preAction", () => (isParsed = true, prepareForGit()));
  try {
    await program.parseAsync(expandShortForm(program, args), { from: "user" });
  } catch (error) {
    // Parsing may have failed before it came to the flag.
    if (!isParsed) display.json = (args.includes("--") ? args.slice(0, args.indexOf("--")) : args).includes("--json");
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    const said = error.code === "commander.help" ? "a subcommand is needed" : error.message.replace(/^error: /, "");
    const [problem = "", suggestion] = said.split("\n");
    const message = problem.replace(/^./, (letter) => letter.toUpperCase()).replace(/\.?$/, ".");
    const hint = `${suggestion ? `${suggestion.slice(1, -1)} ` : ""}See \`${fullName(reached)} --help\`.`;
    throw new GwError("usage", message, hint);
  }
}
