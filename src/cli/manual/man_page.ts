import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { VERSION } from "../../sys/self.ts";
import { chapters, type Entry, EXIT_STATUSES, GLOBAL_TERMS, INTRODUCTION, type Term } from "./contents.ts";

const ENVIRONMENT: Term[] = [
  ["NO_COLOR", "when set, gw prints no colours"],
  ["GW_CD_FILE", "set by the shell function: the file to which gw writes where the shell should go"],
  ["GW_PREVIOUS", "set by the shell function: where `gw cd -` leads"],
];

/** roff would turn these into typographic marks, which cannot be pasted into a shell. */
const ESCAPES: Record<string, string> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  "`": "\\(ga",
  "~": "\\(ti",
  "^": "\\(ha",
};

/** gw(1), in roff. */
export function manPage(program: CommandUnknownOpts): string {
  return [
    `.TH GW 1 "" "gw ${VERSION}" "User Commands"`,
    ".nh\n.ad l",
    `.SH NAME\ngw \\- ${prose(program.description())}`,
    `.SH SYNOPSIS\n${bold("gw")} <command> [options]\n.br\n${bold("gw")} <worktree>`,
    `.SH DESCRIPTION\n${prose(INTRODUCTION)}`,
    ".SH OPTIONS\nThese go before or after any command.",
    ...GLOBAL_TERMS.map(definition),
    ".SH COMMANDS",
    ...chapters(program).flatMap(({ title, entries }) => [`.SS ${title}`, ...entries.flatMap(section)]),
    ".SH EXIT STATUS",
    ...EXIT_STATUSES.map(definition),
    ".SH ENVIRONMENT",
    ...ENVIRONMENT.map(definition),
    `.SH SEE ALSO\n${bold("git-worktree")}(1)\n`,
  ].join("\n");
}

function section({ usage, aliases, description, terms, examples }: Entry): string[] {
  return [
    `.PP\n${bold(usage)}\n.RS 4`,
    prose(description + (aliases.length ? ` Also: \`${aliases.join("`, `")}\`.` : "")),
    ...terms.map(definition),
    ...examples.map(([line, meaning]) => `.PP\n.nf\n${literal(`# ${meaning}`)}\n${literal(line)}\n.fi`),
    ".RE",
  ];
}

function definition([term, meaning]: Term): string {
  return `.TP\n${bold(term)}\n${prose(meaning)}`;
}

function prose(text: string): string {
  return text.split("`").map((part, index) => index % 2 ? bold(part) : literal(part)).join("");
}

function bold(text: string): string {
  return `\\fB${literal(text)}\\fR`;
}

function literal(text: string): string {
  const unicode = (character: string): string =>
    `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`;
  return text.replace(/[\\'`~^-]|\P{ASCII}/gu, (character) => ESCAPES[character] ?? unicode(character))
    .replace(/^\./gm, "\\&.");
}
