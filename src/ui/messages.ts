// All that gw shows in a terminal. A command's result goes to stdout; notes, warnings, progress and questions go to
// stderr, so that they still show when the result is captured. This file prints the messages, and `terminal.ts` says
// what the terminal and the global flags allow. Control characters in names and paths are made visible before they are
// shown.
//
// Tables are built from styled spans and fitted to the width (`table.ts`, `worktree_table.ts`). `questions.ts` and
// `picker.ts` read keys through `dialog.ts`, which is slow to load and so is only imported when it is needed.

import type { Failure } from "../sys/errors.ts";
import type { Reporter } from "../sys/reporter.ts";
import { withTilde } from "./format.ts";
import { clearProgress, showCount } from "./progress.ts";
import { painter, type Style } from "./style.ts";
import { display, isCapable, printable, terminalSize, write } from "./terminal.ts";
import { wrap } from "./wrap.ts";

/** Prints lines of the result on stdout, with control characters made visible. */
export function print(...lines: string[]): void {
  printRaw(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** Prints text on stdout exactly as it is. */
export function printRaw(text: string): void {
  clearProgress();
  write(Deno.stdout, text);
}

/** Prints a path: exact for a script, short and harmless for a terminal. */
export function printPath(path: string): void {
  printRaw(`${Deno.stdout.isTerminal() ? printable(withTilde(path)) : path}\n`);
}

export function printJson(value: unknown): void {
  // JSON.stringify leaves DEL and the C1 controls raw.
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  printRaw(`${JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escape)}\n`);
}

/** Says on stderr what is happening, unless `--quiet`. */
export function note(message: string): void {
  if (!display.quiet) say("", null, message);
}

/** Says on stderr what was done, unless `--quiet`. */
export function success(message: string): void {
  if (!display.quiet) say(isCapable(Deno.stderr) ? "✓ " : "", "green", message);
}

/** Says on stderr what a question is about, which `--quiet` must not hide. */
export function explain(message: string): void {
  say("", null, message);
}

export function warn(message: string, hint?: string): void {
  say("warning: ", "yellow", message);
  if (hint) say("hint: ", "dim", hint);
}

export function showError({ code, message, hint }: Failure): void {
  // Declining a question is not an error, so it gets no error label.
  if (code === "declined") return say("", null, `${message} ${hint}`);
  say("error: ", "red", message);
  if (hint) say("hint: ", "dim", hint);
}

/** A line for `--verbose`. */
export function trace(message: string): void {
  clearProgress();
  write(Deno.stderr, `${painter(Deno.stderr)("dim", printable(message))}\n`);
}

/** Further lines are indented under the label. A terminal gets them wrapped, and commands in backticks stand out. */
function say(label: string, style: Style | null, message: string): void {
  const paint = painter(Deno.stderr);
  const width = isCapable(Deno.stderr) ? terminalSize().columns : 0;
  const lines = message.split("\n")
    .map((line, index) => (index && label ? "  " : label) + printable(line.replaceAll("\t", "  ")))
    .flatMap((line) => width ? wrap(line, width) : line);
  const lead = label.trimEnd();
  const text = lines.join("\n").slice(lead.length).replace(/`[^`\n]+`/g, (command) => paint("cyan", command));
  clearProgress();
  write(Deno.stderr, `${paint(style, lead)}${text}\n`);
}

/** Shows what operations report. */
export const terminalReporter: Reporter = { note, warn, progress: showCount };
