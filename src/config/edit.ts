import type { Workspace } from "../git/storage/workspace.ts";
import { withLock } from "../git/storage/workspace_lock.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { readTextFile, writeTextFile } from "../sys/text_file.ts";
import { splitList } from "../sys/typing_slips.ts";
import { withSetting } from "./edit_text.ts";
import { settingsFileIn } from "./locations.ts";
import {
  checkSetting,
  DEFINITIONS,
  isHookKey,
  SETTING_KEYS,
  type SettingKey,
  settingKey,
  type Settings,
  settingsIn,
} from "./schema.ts";
import { mendJson, parseSettings, parseSyntax } from "./settings_file.ts";
import { approve, isGuarded } from "./trust.ts";

/** New values by key; `undefined` takes a key out. */
export type SettingChanges = Partial<Record<SettingKey, Settings[SettingKey] | undefined>>;

/** @throws if there is no such setting. */
export function requireSettingKey(spelling: string): SettingKey {
  const key = settingKey(spelling);
  if (key) return key;
  const hint = /^env\./i.test(spelling)
    ? "The variables are set together: `gw config set env 'PORT={port}' 'DB={slug}'`."
    : `${didYouMean(spelling, SETTING_KEYS)}\`gw config\` lists them all.`;
  throw new GwError("not-found", `There is no setting called '${spelling}'.`, hint);
}

/**
 * The value that words from the command line mean. A list is several words, words with commas, or one JSON array.
 * Variables are words like `NAME=value`, or one JSON object.
 * @throws if it does not fit the setting.
 */
export function parseSettingValue(key: SettingKey, words: string[]): Settings[SettingKey] {
  const json = words.length === 1 ? bestEffort(() => JSON.parse(words[0] ?? "")) : null;
  const checked = checkSetting(key, valueInWords(key, words, json));
  if ("value" in checked) return checked.value;
  throw new GwError("invalid-config", `'${key}' ${checked.fault}.`, "`gw config` shows each setting's present value.");
}

function valueInWords(key: SettingKey, words: string[], json: unknown): unknown {
  if (Array.isArray(DEFINITIONS[key][1])) {
    return Array.isArray(json) ? json : isHookKey(key) ? words : words.flatMap(splitList);
  }
  if (key === "env" && json) return json;
  if (key === "env" && words.every((word) => word.includes("="))) {
    return Object.fromEntries(words.map((word) => word.split(/=(.*)/s)));
  }
  return words.length === 1 ? words[0] : words;
}

/** Changes the workspace's own file, and approves the new values, since the user wrote them. Gives the file's path. */
export async function changeWorkspaceSettings(workspace: Workspace, changes: SettingChanges): Promise<string> {
  const path = settingsFileIn(workspace.root);
  await withLock(workspace, () => changeSettingsFile(path, changes));
  const written = settingsIn(changes).filter(({ key }) => isGuarded(key));
  if (written.length) await approve(workspace, written);
  return path;
}

/**
 * Changes the given keys, and keeps comments, order, encoding and line ends. Creates the file if it is missing.
 * @throws if the file would be broken afterwards; it is then left as it was.
 */
export function changeSettingsFile(path: string, changes: SettingChanges): void {
  const original = readTextFile(path);
  let text = mendJson(original?.text ?? "");
  const tree = parseSyntax(text, path);
  if (!tree) text = `${text.trim() ? `${text.trimEnd()}\n` : ""}{\n}\n`;
  else if (tree.type !== "object") parseSettings(text, path);

  for (const [key, value] of Object.entries(changes)) text = withSetting(text, key, value, path);
  parseSettings(text, path);
  if (text !== original?.text) writeTextFile(path, text, original);
}
