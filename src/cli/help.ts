import { type CommandUnknownOpts, Help, type HelpConfiguration } from "@commander-js/extra-typings";
import { painter } from "../ui/style.ts";
import { documentationOf, GROUPS } from "./declare.ts";
import { GLOBAL_OPTIONS } from "./flags/global.ts";

/** Lays out `--help`: a line for each command, and commander's page followed by examples for a command. */
export const HELP_LAYOUT: HelpConfiguration = {
  minWidthToWrap: 0,
  formatItem,
  styleTitle: (title) => painter(Deno.stdout)("bold", title),
  subcommandTerm: (command) => command.name(),
  visibleCommands: (command) => command.commands.filter((one) => !documentationOf(one)?.hidden),
  formatHelp: (command, helper) => command.parent ? page(command, helper) : overview(command, helper),
};

const LEAST_TEXT_WIDTH = 22;

/** Where a narrow screen leaves too little room beside a term, its description goes below it. */
function formatItem(term: string, termWidth: number, description: string, helper: Help): string {
  const width = helper.helpWidth ?? 80;
  if (!description || width - termWidth - 4 >= LEAST_TEXT_WIDTH) {
    return Help.prototype.formatItem.call(helper, term, termWidth, description, helper);
  }
  return `  ${term}\n${helper.boxWrap(description, width - 6).replace(/^/gm, "      ")}`;
}

function page(command: CommandUnknownOpts, helper: Help): string {
  const paint = painter(Deno.stdout);
  const examples = documentationOf(command)?.examples ?? [];
  const comment = (text: string): string[] =>
    helper.boxWrap(text, (helper.helpWidth ?? 80) - 4).split("\n").map((line) => `  ${paint("dim", `# ${line}`)}`);
  return [
    Help.prototype.formatHelp.call(helper, command, helper),
    helper.styleTitle("Examples:"),
    ...examples.flatMap(([line, meaning]) => [...comment(meaning), `  ${line}`]),
    "",
  ].join("\n");
}

function overview(program: CommandUnknownOpts, helper: Help): string {
  const inGroup = (group: string) => program.commands.filter((command) => documentationOf(command)?.group === group);
  const row = (command: CommandUnknownOpts): string => {
    const aliases = command.aliases().length ? ` (also ${command.aliases().join(", ")})` : "";
    return helper.formatItem(command.name(), 14, command.summary() + aliases, helper);
  };
  const wrapped = (text: string): string => helper.boxWrap(text, helper.helpWidth ?? 80);
  const flags = GLOBAL_OPTIONS.map(([spelling]) => spelling.replace(/, --\w+/, ""));
  return [
    wrapped(`${helper.styleTitle("Usage:")} gw <command> [options], gw <worktree> to go there, or gw to pick one`),
    "",
    ...GROUPS.flatMap((group) => [helper.styleTitle(`${group}:`), ...inGroup(group).map(row), ""]),
    wrapped(`${helper.styleTitle("Global flags:")} ${flags.join(" ")}`),
    "",
    wrapped("`gw <command> --help` gives options and examples; `man gw` has everything."),
    "",
  ].join("\n");
}
