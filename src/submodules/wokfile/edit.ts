import { readLayout, type Span } from "./layout.ts";
import { type Entry, parseEntries, WOKFILE } from "./read.ts";

// Each edit changes only its own stretch of the text, so comments, order and spacing stay.

/** Git Wok wants the key `repo` even when there is no entry. */
const NO_ENTRIES = "repo = []";

export type NewEntry = Pick<Entry, "path" | "head">;

/** The text of a new wok file. */
export function newWokfile(entries: NewEntry[]): string {
  return entries.reduce(withEntry, `version = "1.0"\n${NO_ENTRIES}\n`);
}

/** `text` with `head` as the head of each of `paths`. */
export function withHead(text: string, paths: string[], head: string): string {
  const { entries: tables } = readLayout(text);
  return parseEntries(text, WOKFILE).reduceRight((edited, entry, index) => {
    const value = tables[index]?.values.get("head");
    return value && paths.includes(entry.path) && entry.head !== head ? splice(edited, value, quote(head)) : edited;
  }, text);
}

/** `text` with one more entry at its end. */
export function withEntry(text: string, { path, head }: NewEntry): string {
  const { top, entries } = readLayout(text);
  const [list, last] = [top.values.get("repo"), entries.at(-1)];
  const pairs = [`path = ${quote(path)}`, `head = ${quote(head)}`];
  if (list && last) return splice(text, { start: last.end, end: last.end }, `,\n  { ${pairs.join(", ")} }`);
  // `repo = []` gives way to the table, and leaves a comment on its line behind.
  const start = list && text.lastIndexOf("\n", list.start) + 1;
  const before = (list ? text.slice(0, start) + text.slice(list.end).replace(/^[ \t]*\n?/, "") : text).trimEnd();
  return `${before}${before && "\n\n"}[[repo]]\n${pairs.join("\n")}\n`;
}

/** `text` without the entry for `path`. Comments on lines of their own above it stay. */
export function withoutEntry(text: string, path: string): string {
  const { top, entries } = readLayout(text);
  const table = entries[parseEntries(text, WOKFILE).findIndex((entry) => entry.path === path)];
  if (!table) return text;
  if (top.values.has("repo")) {
    const [gap = "", comments = ""] = text.slice(table.end).match(/^((?:\s|#.*\n)*),/) ?? [];
    return splice(text, { start: table.start, end: table.end + gap.length }, comments);
  }
  const rest = withoutLines(text, table).trimEnd();
  return `${rest}${rest && "\n"}${entries.length === 1 ? `${NO_ENTRIES}\n` : ""}`;
}

/** Takes out the lines that `span` touches, and the blank line that would then be doubled. */
function withoutLines(text: string, { start, end }: Span): string {
  const before = text.slice(0, text.lastIndexOf("\n", start) + 1);
  const after = text.slice(end).replace(/^[^\n]*\n?/, "");
  return before + (/(^|\n\n)$/.test(before) ? after.replace(/^\n/, "") : after);
}

function splice(text: string, { start, end }: Span, replacement: string): string {
  return text.slice(0, start) + replacement + text.slice(end);
}

/** JSON's escapes are TOML's too, but for DEL. */
function quote(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}
