import { applyEdits, createScanner, findNodeAtLocation, modify, parseTree } from "jsonc-parser";
import { GwError } from "../sys/errors.ts";
import { attempt } from "../sys/files.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { readTextFile, writeTextFile } from "../sys/text_file.ts";
import type { Workspace } from "../workspace/discover.ts";
import { settingsFileIn } from "./locations.ts";
import { checkSetting, DEFINITIONS, SETTING_KEYS, type SettingKey, settingKey, type Settings } from "./schema.ts";
import { parseSettings } from "./settings_file.ts";
import { approve, needsTrust } from "./trust.ts";

/** New values by key; `undefined` takes a key out. */
export type SettingChanges = Partial<Record<SettingKey, Settings[SettingKey] | undefined>>;

/** @throws if there is no such setting. */
export function requireSettingKey(spelling: string): SettingKey {
  const key = settingKey(spelling);
  if (key) return key;
  const hint = `${didYouMean(spelling, SETTING_KEYS)}\`gw config\` lists them all.`;
  throw new GwError("not-found", `There is no setting called '${spelling}'.`, hint);
}

/**
 * The value that words from the command line mean. A list is several words, or one JSON array.
 * @throws if it does not fit the setting.
 */
export function parseSettingValue(key: SettingKey, words: string[]): Settings[SettingKey] {
  const json = words.length === 1 ? attempt(() => JSON.parse(words[0] ?? "")) : null;
  const isList = Array.isArray(DEFINITIONS[key][1]);
  const checked = checkSetting(
    key,
    isList ? (Array.isArray(json) ? json : words) : words.length === 1 ? words[0] : words,
  );
  if ("value" in checked) return checked.value;
  throw new GwError("invalid-config", `'${key}' ${checked.fault}.`, "`gw config` shows each setting's present value.");
}

/** Changes the workspace's own file, and approves the new values, since the user wrote them. Gives the file's path. */
export async function changeWorkspaceSettings(workspace: Workspace, changes: SettingChanges): Promise<string> {
  const path = settingsFileIn(workspace.root);
  changeSettingsFile(path, changes);
  const written = SETTING_KEYS.flatMap((key) => {
    const value = changes[key];
    return value !== undefined && needsTrust(key, value) ? [{ key, value }] : [];
  });
  if (written.length) await approve(workspace, written);
  return path;
}

/**
 * Changes the given keys, and keeps comments, order, encoding and line ends. Creates the file if it is missing.
 * @throws if the file would be broken afterwards; it is then left as it was.
 */
export function changeSettingsFile(path: string, changes: SettingChanges): void {
  const original = readTextFile(path);
  let text = original?.text ?? "";
  if (!parseTree(text)) text = `${text.trim() ? `${text.trimEnd()}\n` : ""}{\n}\n`;
  const errors: [] = [];
  if (parseTree(text, errors, { allowTrailingComma: true })?.type !== "object" || errors.length) {
    parseSettings(text, path);
  }

  for (const [key, value] of Object.entries(changes)) {
    const spellings = [key, key.replace("hooks.checkout.", "hooks.add.")].map((spelling) => spelling.split("."));
    const [used = key.split("."), ...others] = spellings.filter((keys) => nodeAt(text, keys));
    for (const keys of others) if (keys.join(".") !== used.join(".")) text = removeKey(text, keys);
    text = value === undefined ? removeKey(text, used) : setKey(text, used, value);
  }
  parseSettings(text, path);
  if (text !== original?.text) writeTextFile(path, text, original);
}

function nodeAt(text: string, keys: string[]): ReturnType<typeof findNodeAtLocation> {
  const tree = parseTree(text);
  return tree && findNodeAtLocation(tree, keys);
}

/** A new key goes first: appended, it would come between the last value and the comment behind that. */
function setKey(text: string, keys: string[], value: unknown): string {
  const indent = text.match(/^([ \t]+)"/m)?.[1] ?? "  ";
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length, eol: "\n" };
  const getInsertionIndex = (names: string[]): number => /\/[/*]/.test(text) ? 0 : names.length;
  return applyEdits(text, modify(text, keys, value, { formattingOptions, getInsertionIndex }));
}

/** The library's own removal takes the neighbouring comments along, so the property and its comma are cut here. */
function removeKey(text: string, keys: string[]): string {
  const property = nodeAt(text, keys)?.parent;
  if (!property) return text;
  const cutCommaAfter = (source: string, { offset, length }: typeof property): string => {
    const scanner = createScanner(source, true);
    scanner.setPosition(offset + length);
    scanner.scan();
    const at = scanner.getTokenOffset();
    return source[at] === "," ? source.slice(0, at) + source.slice(at + 1) : source;
  };
  const withoutComma = cutCommaAfter(text, property);
  const [before, after] = [text.slice(0, property.offset), withoutComma.slice(property.offset + property.length)];
  const rest = /^[ \t]*\n/.test(after)
    ? before.replace(/\n?[ \t]*$/, "") + after.replace(/^[ \t]*/, "")
    : before + after;
  const previous = property.parent?.children?.at(-2);
  return withoutComma === text && previous ? cutCommaAfter(rest, previous) : rest;
}
