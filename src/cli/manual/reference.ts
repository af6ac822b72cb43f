import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { chapters, type Entry, EXIT_STATUSES, GLOBAL_TERMS, INTRODUCTION, type Term } from "./contents.ts";

/** docs/commands.md. */
export function commandReference(program: CommandUnknownOpts): string {
  const contents = chapters(program);
  const link = ({ name }: Entry): string => `[${name.replace("gw ", "")}](#${name.replaceAll(" ", "-")})`;
  return [
    "<!-- Generated from the command graph by `deno task generate`. -->",
    "# Commands",
    prose(INTRODUCTION),
    contents.map(({ title, entries }) => `- **${title}:** ${entries.map(link).join(", ")}`).join("\n"),
    table("Global flag, before or after the command", GLOBAL_TERMS),
    table("Exit status", EXIT_STATUSES),
    ...contents.flatMap(({ title, entries }) => [`## ${title}`, ...entries.flatMap(section)]),
  ].join("\n\n") + "\n";
}

function section({ name, usage, aliases, description, terms, examples }: Entry): string[] {
  return [
    `### ${name}`,
    `\`${usage}\`${aliases.length ? ` (also \`${aliases.join("`, `")}\`)` : ""}`,
    prose(description),
    ...terms.length ? [table("Argument or option", terms)] : [],
    ["```sh", ...examples.map(([line, meaning]) => `# ${meaning}\n${line}`), "```"].join("\n"),
  ];
}

function table(heading: string, terms: Term[]): string {
  const row = (...cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  const rows = terms.map(([term, meaning]) => row(`\`${term}\``, prose(meaning)));
  return [row(heading, "Meaning"), row("---", "---"), ...rows].join("\n");
}

/** Keeps `<name>` and `*` outside backticks from being read as markup. */
function prose(text: string): string {
  return text.replace(/`[^`]*`|[<*~]/g, (found) => found.length > 1 ? found : `\\${found}`);
}
