import type { CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { documentationOf } from "../declare.ts";
import { GLOBAL_OPTIONS } from "../flags/global.ts";
import type { Candidate, Offer, Source } from "./offer.ts";

/** What an option's value is, by its placeholder. */
const PLACEHOLDERS: Record<string, Source> = {
  ref: "refs",
  branch: "branches",
  worktree: "worktrees",
  remote: "remotes",
  repos: "sub-repositories",
  path: "files",
  file: "files",
  dir: "folders",
};

/** Follows the finished words through the command graph, and says what belongs in the `current` one. */
export function walkGraph(program: CommandUnknownOpts, words: string[], current: string): Offer {
  let command = program;
  let awaiting: Option | undefined;
  let position = 0;
  let optionsEnded = false;
  const folders: string[] = [];
  for (const word of words) {
    if (awaiting) {
      if (awaiting.short === "-C") folders.push(word);
      awaiting = undefined;
    } else if (word === "--" && !optionsEnded) optionsEnded = true;
    else if (/^-./.test(word) && !optionsEnded) awaiting = optionAwaitingValue(command, word);
    else {
      const subcommand = position === 0 &&
        command.commands.find((other) => other.name() === word || other.aliases().includes(word));
      if (subcommand) command = subcommand;
      else if (word !== "help" || !command.commands.length) position++;
    }
  }
  if (awaiting) return { ...valueOf(awaiting, "", current), folders };
  if (optionsEnded || !current.startsWith("-")) return { ...argumentAt(command, position), folders };
  const flag = current.match(/^(--[^=]+)=/)?.[1];
  if (!flag) return { fixed: optionsOf(command) };
  const option = optionAwaitingValue(command, flag);
  return option ? { ...valueOf(option, `${flag}=`, current), folders } : {};
}

/** In a cluster such as `-fb`, only the last letter can take the next word. */
function optionAwaitingValue({ options }: CommandUnknownOpts, word: string): Option | undefined {
  const takingValue = (flag: string): Option | undefined =>
    options.find(({ long, short, required }) => required && (long === flag || short === flag));
  if (word.startsWith("--")) return takingValue(word);
  const cluster = [...word.slice(1)].map((letter) => takingValue(`-${letter}`));
  return cluster.slice(0, -1).some(Boolean) ? undefined : cluster.at(-1);
}

function valueOf(option: Option, lead: string, current: string): Offer {
  if (option.argChoices) return { fixed: option.argChoices.map((word) => ({ word })), lead };
  const source = option.short === "-C" ? "folders" : PLACEHOLDERS[option.flags.match(/<(\w+)/)?.[1] ?? ""];
  // Several sub-repositories are given as `a,b`.
  return { source, lead: source === "sub-repositories" ? current.match(/^.*,/)?.[0] ?? lead : lead };
}

function argumentAt(command: CommandUnknownOpts, position: number): Offer {
  const subcommands = (position === 0 ? command.commands : []).filter((other) => !documentationOf(other)?.hidden)
    .map((other) => ({ word: other.name(), description: other.summary() }));
  if (!command.parent) return { fixed: subcommands, source: position === 0 ? "worktrees" : null };
  const { registeredArguments } = command;
  const index = registeredArguments.at(-1)?.variadic ? Math.min(position, registeredArguments.length - 1) : position;
  const choices = registeredArguments[index]?.argChoices?.map((word) => ({ word })) ?? [];
  return { fixed: [...subcommands, ...choices], source: documentationOf(command)?.completes?.[index] };
}

function optionsOf(command: CommandUnknownOpts): Candidate[] {
  const globals = command.options.filter(({ flags }) => GLOBAL_OPTIONS.some(([global]) => global === flags));
  return [...command.createHelp().visibleOptions(command), ...globals].flatMap(({ long, short, description }) =>
    [long, short].flatMap((word) => word ? { word, description } : [])
  );
}
