// The reference manual, made from the commands' declarations so that it cannot differ from `--help`. This file collects
// what there is to say about each command. `man_page.ts` writes that as roff, and `reference.ts` as docs/commands.md.

import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { allCommands, documentationOf, fullName, GROUPS } from "../declare.ts";
import { GLOBAL_OPTIONS } from "../flags/global.ts";

export type Term = [term: string, meaning: string];

/** What the man page and the reference say about one command. */
export interface Entry {
  name: string;
  usage: string;
  aliases: string[];
  summary: string;
  description: string;
  /** Its arguments, then its options. */
  terms: Term[];
  examples: Term[];
}

export const INTRODUCTION: string = "Every command works in any git repository, from any folder in it. " +
  "`gw <worktree>` goes to a worktree. The result is on stdout; progress, warnings and questions are on stderr.";

export const GLOBAL_TERMS: Term[] = [
  ...GLOBAL_OPTIONS.map(([flags, description]): Term => [flags, description]),
  ["-h, --help", "show a command's help"],
  ["-V, --version", "print gw's version (without a command)"],
];

export const EXIT_STATUSES: Term[] = [
  ["0", "done"],
  ["1", "refused or failed, in whole or in part"],
  ["2", "wrong usage"],
  ["130", "interrupted"],
];

/** The commands that are not hidden, under the headings of `gw --help`. */
export function chapters(program: CommandUnknownOpts): { title: string; entries: Entry[] }[] {
  return GROUPS.map((title) => ({
    title,
    entries: program.commands.filter((command) => documentationOf(command)?.group === title)
      .flatMap(allCommands).filter((command) => !documentationOf(command)?.hidden).map(describe),
  })).filter(({ entries }) => entries.length);
}

function describe(command: CommandUnknownOpts): Entry {
  const help = command.createHelp();
  return {
    name: fullName(command),
    usage: `${fullName(command)} ${command.usage()}`,
    aliases: command.aliases(),
    summary: command.summary(),
    description: command.description(),
    terms: [
      ...help.visibleArguments(command).map((argument): Term => [argument.name(), help.argumentDescription(argument)]),
      ...command.options.filter(({ hidden }) => !hidden)
        .map((option): Term => [option.flags, help.optionDescription(option)]),
    ],
    examples: documentationOf(command)?.examples ?? [],
  };
}
