import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { parsePullRequestName } from "../forge/pull_request_name.ts";
import { findWorkspace } from "../repository/discover.ts";
import { canAsk } from "../ui/terminal.ts";
import { invocation } from "./invocation.ts";

function commandNames(program: CommandUnknownOpts): string[] {
  return ["help", ...program.commands.flatMap((command) => [command.name(), ...command.aliases()])];
}

/** The arguments that are no flags, with their places. */
function wordsOf(args: string[]): [number, string][] {
  return [...args.entries()].filter(([at, arg]) => !/^-./.test(arg) && args[at - 1] !== "-C");
}

/** The word that stands where a command should, if it is none. */
export function unknownCommand(program: CommandUnknownOpts, args: string[]): string | undefined {
  const [first, second] = wordsOf(args).map(([, word]) => word);
  const word = first === "help" ? second : first;
  return word !== undefined && commandNames(program).includes(word) ? undefined : word;
}

/** Spells out the command that `gw <query>`, `gw '#123'` and a bare `gw` stand for. */
export function expandShortForm(program: CommandUnknownOpts, args: string[]): string[] {
  const words = wordsOf(args);
  const [[at, word] = [0, undefined]] = words;
  if (word === undefined) {
    if (args.at(-1) === "-C" || args.some((arg) => /^(-h|--help|-V|--version)$/.test(arg))) return args;
    const picks = canAsk() && !args.includes("--no-interactive") &&
      (args.includes("-C") || findWorkspace(invocation.cwd));
    return [...args, args.includes("--json") ? "list" : picks ? "find" : "help"];
  }
  if (commandNames(program).includes(word)) return args;
  const command = parsePullRequestName(word) ? "pr" : words.length > 1 ? null : word === "-" ? "cd" : "find";
  return command ? args.toSpliced(at, 0, command) : args;
}
