import type { GitConfig } from "../git/read/config.ts";
import { bestEffort } from "../sys/files.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { readTextFile } from "../sys/text_file.ts";
import { lazyPlace, placeAtLine, shorten, type TextPlace } from "../sys/text_place.ts";
import { mendToml, parseToml } from "../sys/toml.ts";
import { splitList } from "../sys/typing_slips.ts";
import { addWarning, putSetting, putStrayProtection } from "./put_setting.ts";
import { checkSetting, DEFINITIONS, isHookKey, type Layer, plainKey, type SettingKey, settingKey } from "./schema.ts";

const WORKON_KEYS: Record<string, SettingKey> = {
  defaultBranch: "defaultBranch",
  postCreateHook: "hooks.checkout.post",
  copyPattern: "autoCopyFiles",
  copyExclude: "copyExclude",
  pruneProtectedBranches: "protectedBranches",
  prFormat: "prFormat",
};

const GWT_KEYS: Record<string, SettingKey> = {
  default_branch: "defaultBranch",
  protected_branches: "protectedBranches",
  auto_push: "autoPush",
  post_new: "gwt.post_new",
  post_get: "gwt.post_get",
};

const GWT_KEYS_IN_PLAIN_SPELLING = new Map(Object.entries(GWT_KEYS).map(([name, key]) => [plainKey(name), key]));

const isList = (key: SettingKey): boolean => Array.isArray(DEFINITIONS[key][1]);

/** git-workon's `workon.*`. */
export function readWorkonConfig(config: GitConfig): Layer {
  const layer: Layer = { source: "git config workon.*", values: {}, warnings: [] };
  for (const [name, key] of Object.entries(WORKON_KEYS)) {
    const values = config.getAll(`workon.${name}`);
    if (values.length) putFromGit(layer, key, `workon.${name}`, values);
  }
  // git-workon has renamed this key. With no pattern, it copies whatever git does not track.
  const name = config.get("workon.autoCopy") === null ? "workon.autoCopyUntracked" : "workon.autoCopy";
  const written = config.get(name);
  const checked = checkSetting("autoPush", written || false);
  if (config.isTrue(name) || ("value" in checked && checked.value)) layer.values.autoCopyFiles ??= ["**/*"];
  else {
    if ("fault" in checked) warnAt(layer, name, written, `'${name}' ${checked.fault}, so nothing is copied`);
    else if (written === null && layer.values.autoCopyFiles) {
      const [pattern] = layer.values.autoCopyFiles;
      warnAt(layer, "workon.copyPattern", pattern, "'workon.copyPattern' copies nothing until workon.autoCopy is true");
    }
    delete layer.values.autoCopyFiles;
  }
  warnOfMisspellings(layer, config, "workon", [...Object.keys(WORKON_KEYS), "autoCopy", "autoCopyUntracked"]);
  return layer;
}

/**
 * gwt's `[gwt]` in the repository's git config. Git itself rejects a name with an underscore, so a repository in
 * which git works has them only with a dash or with nothing in its place.
 */
export function readGwtConfig(config: GitConfig): Layer {
  const layer: Layer = { source: "git config gwt.*", values: {}, warnings: [] };
  const entries = config.local.filter(([name]) => name.startsWith("gwt."));
  if (entries.length) layer.values.flatNames = true;
  for (const [name, key] of Object.entries(GWT_KEYS)) {
    const values = entries.filter(([found]) => plainKey(found) === plainKey(`gwt.${name}`)).map(([, value]) => value);
    if (!values.length) continue;
    putFromGit(layer, key, `gwt.${name}`, isList(key) ? values.flatMap((value) => itemsIn(key, value)) : values);
  }
  warnOfMisspellings(layer, config, "gwt", Object.keys(GWT_KEYS).map((name) => name.replace("_", "-")));
  return layer;
}

/** gw keeps no settings in git's config, but people expect it to. */
export function readStrayGitConfig(config: GitConfig): Layer {
  const layer: Layer = { source: "git config gw.*", values: {}, warnings: [] };
  for (const [name, value] of config.entries("gw")) {
    const key = settingKey(name.slice("gw.".length));
    if (putStrayProtection(layer, name, value, inGitConfig(name, value)) || !key) continue;
    warnAt(layer, name, value, `'${name}' is ignored`, `\`gw config set ${key} <value>\` sets it. `);
  }
  return layer;
}

const inGitConfig = (name: string, value: unknown): TextPlace => ({ name: "git config", text: `${name} = ${value}` });

function putFromGit(layer: Layer, key: SettingKey, name: string, values: string[]): void {
  putSetting(layer, key, name, isList(key) ? values : values.at(-1), inGitConfig(name, values.join(", ")));
}

function warnAt(layer: Layer, name: string, value: unknown, fault: string, hint = ""): void {
  addWarning(layer, inGitConfig(name, value), fault, `${hint}\`git config --edit\` opens the file.`);
}

/** The other tool may have keys that gw has no use for, so only those close to one of `known` are mentioned. */
function warnOfMisspellings(layer: Layer, config: GitConfig, section: string, known: string[]): void {
  for (const [name, value] of config.entries(section)) {
    const word = name.slice(section.length + 1);
    const isKnown = known.some((one) =>
      section === "gwt" ? plainKey(one) === plainKey(word) : one.toLowerCase() === word
    );
    // gwt reads only the repository's own config.
    const isRead = isKnown && (section !== "gwt" || config.local.some(([key]) => key === name));
    if (isRead || putStrayProtection(layer, name, value, inGitConfig(name, value))) continue;
    const hint = isKnown ? "" : didYouMean(word, known);
    if (hint) warnAt(layer, name, value, `unknown key '${name}' is ignored`, hint);
  }
}

/** `["a", "b"]` reaches gw as `[a, b]` when git has taken the quotes for its own. */
function itemsIn(key: SettingKey, value: string): string[] {
  // A shell command may have brackets of its own, as `[ -f x ]` does, and is then no list. A list of branches may be
  // written with brackets or without.
  const inner = isHookKey(key) ? value.match(/^\[(?![[ ])(.*)\]$/s)?.[1] : value.replace(/^\[(.*)\]$/s, "$1");
  if (inner === undefined) return [value];
  return bestEffort(() => JSON.parse(`[${inner}]`).map(String)) ?? splitList(inner);
}

/** gwt's `.gwtrc`, or null if there is none. */
export function readGwtrc(path: string): Layer | null {
  const file = readTextFile(path);
  return file && parseGwtrc(file.text, path);
}

export function parseGwtrc(text: string, path: string): Layer {
  const layer: Layer = { source: path, values: { flatNames: true }, warnings: [] };
  const lines = text.split("\n");
  const placeOf = (name: string): TextPlace =>
    lazyPlace(() => {
      const index = lines.findIndex((line) => line.replace(/^[\s"'[]*(gwt\.)?/i, "").startsWith(name));
      return placeAtLine(path, text, index + 1 || 1);
    });
  const read = (table: object, section: string | null): void => {
    for (const [name, value] of Object.entries(table)) {
      const key = gwtKey(name);
      const isSection = typeof value === "object" && [value].flat().every((one) => typeof one === "object");
      const place = placeOf(name);
      if (key && section === null) putSetting(layer, key, name, value, place);
      else if (!key && isSection) [value].flat().forEach((one) => read(one, plainKey(name) === "gwt" ? null : name));
      else if (putStrayProtection(layer, name, value, place)) continue;
      else if (key) {
        addWarning(
          layer,
          place,
          `'${name}' is ignored, because it is under [${shorten(section ?? "")}]`,
          "Put it under [gwt].",
        );
      } else if (section === null) {
        const known = Object.keys(GWT_KEYS);
        const hint = () => `${didYouMean(name, known)}gw reads ${known.join(", ")}.`;
        addWarning(layer, place, `unknown key '${shorten(name)}' is ignored`, hint);
      }
    }
  };
  read(parseToml(mendToml(text, writeGwtValue), path), null);
  return layer;
}

function gwtKey(spelling: string): SettingKey | undefined {
  return GWT_KEYS_IN_PLAIN_SPELLING.get(plainKey(spelling));
}

/** gwt also takes `default_branch = main` and `protected_branches = main, develop`, which are not TOML. */
function writeGwtValue(name: string, value: string): string | null {
  const key = gwtKey(name);
  if (key === "protectedBranches") {
    return /^\[[^\]]*$|^\[.*"\]$|^\{/.test(value) ? null : JSON.stringify(itemsIn(key, value));
  }
  return /^["'[{]|^(true|false)$/.test(value) ? null : JSON.stringify(value);
}
