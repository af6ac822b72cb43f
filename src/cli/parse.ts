import { CommanderError, type CommandUnknownOpts } from "@commander-js/extra-typings";
import { gitPolicy } from "../git/run.ts";
import { findWorkspace } from "../repository/discover.ts";
import { GwError } from "../sys/errors.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { shellQuote } from "../sys/words.ts";
import { display } from "../ui/terminal.ts";
import { allCommands, documentationOf, fullName } from "./declare.ts";
import { adviceForWord } from "./git_words.ts";
import { invocation } from "./invocation.ts";
import { yieldToWorktree } from "./newer_commands.ts";
import { prepareForGit } from "./prepare_for_git.ts";
import { buildProgram } from "./program.ts";
import { expandShortForm, unknownCommand } from "./short_form.ts";

/** Like any command that is given `--no-fetch`, these never let a partial clone fetch what it lacks. */
const OFFLINE_COMMANDS = ["gw list", "gw cd", "gw find", "gw repos status", "gw checkpoint"];

/**
 * These change things, or run programs that may, and leave no operation. `gw undo --last` says when it passes over one.
 */
const UNRECORDED_COMMANDS = [
  ...[
    "gw fetch",
    "gw init",
    "gw trust",
    "gw exec",
    "gw hook run",
    "gw agent install",
    "gw config set",
    "gw config unset",
    "gw config edit",
  ],
  ...["gw repos push", "gw repos exec"],
];

/** Parses a command line with the command graph, and runs the command. */
export async function parseAndRun(args: string[]): Promise<void> {
  args = await yieldToWorktree(args);
  let isParsed = false;
  const program = buildProgram();
  let reached: CommandUnknownOpts = program;
  for (const command of allCommands(program)) {
    command.hook("preSubcommand", (_, subcommand) => void (reached = subcommand));
  }
  program.hook("preAction", (_, command) => {
    isParsed = true;
    prepareForGit();
    gitPolicy.offline = command.opts().fetch === false || OFFLINE_COMMANDS.includes(fullName(command));
  });
  try {
    await program.parseAsync(expandShortForm(program, args), { from: "user" });
    await noteIfUnrecorded(reached, args);
  } catch (error) {
    if (error instanceof GwError && ["partly-failed", "unreachable"].includes(error.code)) {
      await noteIfUnrecorded(reached, args);
    }
    // Parsing may have failed before it came to the flag.
    if (!isParsed) display.json = (args.includes("--") ? args.slice(0, args.indexOf("--")) : args).includes("--json");
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return;
    const word = unknownCommand(program, args);
    const advice = word && adviceForWord(word);
    if (advice) throw new GwError("usage", `Unknown command '${word}'.`, advice);
    throw usageError(error, reached, args);
  }
}

async function noteIfUnrecorded(command: CommandUnknownOpts, args: string[]): Promise<void> {
  const { dryRun, push, caches } = command.opts();
  const isUnrecorded = UNRECORDED_COMMANDS.includes(fullName(command)) ||
    (fullName(command) === "gw repos tag" && push) || (fullName(command) === "gw clean" && caches);
  const workspace = isUnrecorded && !dryRun ? findWorkspace(invocation.cwd) : null;
  if (!workspace) return;
  const commandLine = ["gw", ...args.map(shellQuote)].join(" ");
  await (await import("../transaction/log/unrecorded.ts")).noteUnrecorded(workspace, { commandLine, isIdle: false });
}

/** Says what commander found wrong in gw's own voice. */
function usageError({ code, message }: CommanderError, command: CommandUnknownOpts, args: string[]): GwError {
  const see = `See \`${fullName(command)} --help\`.`;
  if (code === "commander.help") {
    const names = command.createHelp().visibleCommands(command).map((one) => one.name());
    const topic = args.includes("help") && args[args.indexOf("help") + 1];
    return topic
      ? new GwError("usage", `Unknown command '${topic}'.`, didYouMean(topic, names) + see)
      : new GwError("usage", `\`${fullName(command)}\` needs a subcommand: ${names.join(", ")}.`, see);
  }
  const [problem = "", suggestion] = message.replace(/^error: /, "").split("\n");
  const examples = documentationOf(command)?.examples.map(([line]) => line) ?? [];
  const example = /missingArgument|excessArguments/.test(code) && examples[0];
  const withDashes = code === "commander.unknownOption" && examples.find((line) => line.includes(" -- "));
  const lead = suggestion
    ? `${suggestion.slice(1, -1)} `
    : example
    ? `For example: \`${example}\`. `
    : withDashes
    ? `Another program's options go after two dashes, as in \`${withDashes}\`. `
    : "";
  return new GwError("usage", problem.replace(/^./, (letter) => letter.toUpperCase()).replace(/\.?$/, "."), lead + see);
}
