import { type CommandUnknownOpts, Help } from "@commander-js/extra-typings";
import { documentationOf, GROUPS } from "./declare.ts";
import { GLOBAL_OPTIONS } from "./global_options.ts";

/** Lays out `--help`: one screen for the program, and commander's page followed by examples for a command. */
export function formatHelp(command: CommandUnknownOpts, helper: Help): string {
  if (!command.parent) return overview(command, helper);
  const examples = (documentationOf(command)?.examples ?? []).map(([line, meaning]) => `  # ${meaning}\n  ${line}\n`);
  return `${Help.prototype.formatHelp.call(helper, command, helper)}\n${helper.styleTitle("Examples:")}\n${
    examples.join("")
  }`;
}

function overview(program: CommandUnknownOpts, helper: Help): string {
  const [everyday, ...others] = GROUPS;
  const inGroup = (group: string) => program.commands.filter((command) => documentationOf(command)?.group === group);
  const row = (term: string, text: string): string => helper.formatItem(term, 12, text, helper);
  const flags = GLOBAL_OPTIONS.map(([spelling]) => spelling.replace(/, --\w+/, ""));
  return [
    `${helper.styleTitle("Usage:")} gw <command> [options], or gw <worktree> to go there`,
    "",
    helper.styleTitle(`${everyday}:`),
    ...inGroup(everyday).map((command) => row(command.name(), command.summary())),
    "",
    helper.styleTitle("More:"),
    ...others.map((group) => row(group, inGroup(group).map((command) => command.name()).join(", "))),
    row("Global flags", flags.join(" ")),
    "",
    "`gw <command> --help` gives a command's options and examples.",
    "",
  ].join("\n");
}
