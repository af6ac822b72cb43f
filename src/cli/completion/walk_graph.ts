import type { CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { documentationOf } from "../declare.ts";
import { GLOBAL_OPTIONS } from "../flags/global.ts";
import type { Candidate, Offer, Source } from "./offer.ts";

/** What the value of an option or an argument is, by its placeholder. */
const PLACEHOLDERS: Record<string, Source> = {
  ref: "refs",
  branch: "branches",
  worktree: "worktrees",
  remote: "remotes",
  repos: "sub-repositories",
  path: "files",
  file: "files",
  files: "files",
  pattern: "files",
  glob: "files",
  dir: "folders",
  folder: "folders",
};

/** Follows the finished words through the command graph, and says what belongs in the `current` one. */
export function walkGraph(program: CommandUnknownOpts, words: string[], current: string): Offer {
  let command = program;
  let awaiting: Option | undefined;
  const given: string[] = [];
  const flags: string[] = [];
  let optionsEnded = false;
  const folders: string[] = [];
  for (const word of words) {
    if (awaiting) {
      if (awaiting.short === "-C") folders.push(word);
      awaiting = undefined;
    } else if (word === "--" && !optionsEnded) optionsEnded = true;
    else if (/^-./.test(word) && !optionsEnded) {
      awaiting = optionAwaitingValue(command, word);
      flags.push(...word.startsWith("--") ? word.split("=", 1) : [...word.slice(1)].map((letter) => `-${letter}`));
    } else {
      const subcommand = !given.length &&
        command.commands.find((other) => other.name() === word || other.aliases().includes(word));
      if (subcommand) command = subcommand;
      else if (word !== "help" || !command.commands.length) given.push(word);
    }
  }
  if (awaiting) return { ...valueOf(command, awaiting, "", current), folders };
  if (optionsEnded || !current.startsWith("-")) return { ...argumentAfter(command, given), folders };
  const flag = current.match(/^(--[^=]+)=/)?.[1];
  if (!flag) return { fixed: optionsOf(command, flags) };
  const option = optionAwaitingValue(command, flag);
  return option ? { ...valueOf(command, option, `${flag}=`, current), folders } : {};
}

/** In a cluster such as `-fb`, only the last letter can take the next word. */
function optionAwaitingValue({ options }: CommandUnknownOpts, word: string): Option | undefined {
  const takingValue = (flag: string): Option | undefined =>
    options.find(({ long, short, required }) => required && (long === flag || short === flag));
  if (word.startsWith("--")) return takingValue(word);
  const cluster = [...word.slice(1)].map((letter) => takingValue(`-${letter}`));
  return cluster.slice(0, -1).some(Boolean) ? undefined : cluster.at(-1);
}

function valueOf(command: CommandUnknownOpts, option: Option, lead: string, current: string): Offer {
  if (option.argChoices) return { fixed: option.argChoices.map((word) => ({ word })), lead };
  const source = option.short === "-C" ? "folders" : PLACEHOLDERS[option.flags.match(/<(\w+)/)?.[1] ?? ""];
  // The branches of a repository that is yet to be cloned are not those around the shell.
  if (source === "branches" && command.registeredArguments[0]?.name().startsWith("url")) return {};
  // Several sub-repositories are given as `a,b`.
  return { source, lead: source === "sub-repositories" ? current.match(/^.*,/)?.[0] ?? lead : lead };
}

function argumentAfter(command: CommandUnknownOpts, given: string[]): Offer {
  const position = given.length;
  const subcommands = (position === 0 ? command.commands : []).filter((other) => !documentationOf(other)?.hidden)
    .map((other) => ({ word: other.name(), description: other.summary() }));
  if (!command.parent) return { fixed: subcommands, source: position === 0 ? "worktrees" : null };
  const { registeredArguments } = command;
  const index = registeredArguments.at(-1)?.variadic ? Math.min(position, registeredArguments.length - 1) : position;
  const choices = registeredArguments[index]?.argChoices?.map((word) => ({ word })) ?? [];
  const name = registeredArguments[index]?.name() ?? "";
  const declared = name === "dir" ? "folders" : documentationOf(command)?.completes?.[index];
  const source = declared === undefined ? PLACEHOLDERS[name] : declared;
  return source === "setting-values" ? { setting: given[0] } : { fixed: [...subcommands, ...choices], source };
}

/** Leaves out a switch that has been given, and whatever conflicts with an option that has. */
function optionsOf(command: CommandUnknownOpts, given: string[]): Candidate[] {
  const globals = command.options.filter(({ flags }) => GLOBAL_OPTIONS.some(([global]) => global === flags));
  const used = command.options.filter(({ long = "", short = "" }) => given.includes(long) || given.includes(short));
  const fits = (option: Option): boolean =>
    !used.some((other) => other === option ? !option.required : excludes(option, other) || excludes(other, option));
  return [...command.createHelp().visibleOptions(command), ...globals].filter(fits)
    .flatMap(({ long, short, description }) => [long, short].flatMap((word) => word ? { word, description } : []));
}

/** commander keeps what `conflicts` was given, but its types do not say so. */
function excludes(option: Option & { conflictsWith?: string[] }, other: Option): boolean {
  return option.conflictsWith?.includes(other.attributeName()) ?? false;
}
