// wok.toml, the list of an umbrella's parts and their branches, in the format of Git Wok. This file parses and checks
// it, and reports a fault with its line. edit.ts changes the text in place, so that comments and order stay, and
// layout.ts finds the positions that both need.

import * as v from "valibot";
import { plainKey } from "../../config/schema.ts";
import { branchNameFault } from "../../git/branch_name.ts";
import type { GwError } from "../../sys/errors.ts";
import { bestEffort } from "../../sys/files.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { readTextFile, type TextFile } from "../../sys/text_file.ts";
import { faultAt, placeAt } from "../../sys/text_place.ts";
import { mendToml, parseToml } from "../../sys/toml.ts";
import { splitList } from "../../sys/typing_slips.ts";
import { isInnerPath, tidyPath } from "../gitmodules.ts";
import { readLayout } from "./layout.ts";

export const WOKFILE = "wok.toml";
/** The commands that `skip_for` can name. */
const SKIPPABLE = ["switch", "update", "push", "tag"];

/** One `[[repo]]`. */
export interface Entry {
  path: string;
  head: string;
  /** The commands that leave it out unless it is named. */
  skipFor: string[];
}

export interface Wokfile extends TextFile {
  path: string;
  entries: Entry[];
}

const KEYS = ["version", "repo", "path", "head", "skip_for"];
const text = () => v.string("it must be text in quotes");
const schema = () =>
  v.strictObject({
    version: v.optional(v.picklist(["1.0", "1.0-experimental"], 'it must be "1.0"')),
    repo: v.optional(v.array(
      v.strictObject({
        path: text(),
        head: text(),
        skip_for: v.optional(v.array(text(), 'it must be a list, such as ["push"]'), []),
      }, "each entry must be a [[repo]] table"),
      "each entry must be a [[repo]] table",
    )),
  });

/**
 * Reads a wok file, or gives null if it is missing. Errors call it `shownAs`.
 * @throws with line and key if it is broken.
 */
export function readWokfile(path: string, shownAs = path): Wokfile | null {
  const file = readTextFile(path);
  const text = file && mendWokfile(file.text);
  return file && text !== null ? { ...file, text, path, entries: parseEntries(text, shownAs) } : null;
}

/** Corrects the slips that have only one reading. The next edit saves the corrections, which Git Wok needs. */
function mendWokfile(typed: string): string {
  if (bestEffort(() => v.is(schema(), parseToml(typed, WOKFILE)))) return typed;
  const usual = (name: string): string => KEYS.find((key) => plainKey(key) === plainKey(name)) ?? name;
  const spelt = typed.replace(/^([ \t]*)\[\[ *repos? *\]\]/gim, "$1[[repo]]")
    .replace(/^([ \t]*)([\w-]+)(?=[ \t]*[=:])/gm, (_, margin: string, name: string) => margin + usual(name));
  return mendToml(spelt, (name, value) => {
    if (name !== "skip_for") return /^["'[{]/.test(value) ? null : JSON.stringify(value);
    return /^\[[^\]]*$/.test(value) ? null : JSON.stringify(splitList(value.replace(/^\[(.*)\]$/, "$1")));
  });
}

/** @throws with line and key if `source` is no valid wok file. */
export function parseEntries(source: string, path: string): Entry[] {
  const fault = (index: unknown, key: string, problem: string, hint = ""): GwError => {
    const { top, entries } = readLayout(source);
    const table = typeof index === "number" ? entries[index] : undefined;
    const { start } = table?.values.get(key) ?? table ?? top.values.get(key) ?? entries[0] ?? top;
    return faultAt(placeAt(path, source, start), `'${key}': ${problem}`, hint);
  };
  const parsed = v.safeParse(schema(), parseToml(source, path));
  if (!parsed.success) {
    // A misspelt key also makes the right one missing, and is the more useful of the two to hear about.
    const issue = parsed.issues.find(({ expected }) => expected === "never") ?? parsed.issues[0];
    const keys = issue.path?.map(({ key }) => key) ?? [];
    const key = String(keys.findLast((key) => typeof key === "string"));
    if (issue.expected === "never") throw fault(keys[1], key, "there is no such key", didYouMean(key, KEYS));
    throw fault(keys[1], key, issue.input === undefined ? "this entry lacks it" : issue.message);
  }
  const seen = new Set<string>();
  return (parsed.output.repo ?? []).map(({ path: written, head: named, skip_for }, index) => {
    const path = tidyPath(written);
    if (!isInnerPath(path)) throw fault(index, "path", `'${written}' is not a folder inside the umbrella`);
    if (seen.has(path)) throw fault(index, "path", `'${path}' is listed twice`);
    seen.add(path);
    const head = named.trim();
    const reason = branchNameFault(head);
    if (reason) throw fault(index, "head", `'${head}' is no branch name, since ${reason}`);
    return { path, head, skipFor: skip_for.flatMap(splitList).map((command) => command.toLowerCase()) };
  });
}

/**
 * Git Wok accepts any word there, so this is no error. But a misspelt `push` would publish what was to be held back.
 */
export function warnOfUnknownSkips({ path, skipFor }: Entry, reporter: Reporter): void {
  for (const word of skipFor.filter((word) => !SKIPPABLE.includes(word))) {
    const hint = `${didYouMean(word, SKIPPABLE)}It takes ${SKIPPABLE.join(", ")}.`;
    reporter.warn(`'${word}' in the skip_for of '${path}' has no effect.`, hint);
  }
}
