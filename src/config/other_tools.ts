import type { GitConfig } from "../git/config.ts";
import { GwError } from "../sys/errors.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { readTextFile } from "../sys/text_file.ts";
import { parseToml } from "../sys/toml.ts";
import { checkSetting, DEFINITIONS, isHookKey, type Layer, type SettingKey } from "./schema.ts";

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

const isList = (key: SettingKey): boolean => Array.isArray(DEFINITIONS[key][1]);

/** git-workon's `workon.*`. */
export function readWorkonConfig(config: GitConfig): Layer {
  const layer: Layer = { source: "git config workon.*", values: {}, warnings: [] };
  for (const [name, key] of Object.entries(WORKON_KEYS)) {
    const values = config.getAll(`workon.${name}`);
    if (values.length) put(layer, key, isList(key) ? values : values.at(-1), `git config: 'workon.${name}'`);
  }
  // git-workon has renamed this key. With no pattern, it copies whatever git does not track.
  if (config.isTrue(config.get("workon.autoCopy") === null ? "workon.autoCopyUntracked" : "workon.autoCopy")) {
    layer.values.autoCopyFiles ??= ["**/*"];
  } else delete layer.values.autoCopyFiles;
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
    const values = entries.filter(([found]) => found.replace(/[-_]/g, "") === `gwt.${name.replace("_", "")}`)
      .map(([, value]) => value);
    if (!values.length) continue;
    const items = values.flatMap((value) => splitList(key, value));
    put(layer, key, isList(key) ? items : values.at(-1), `git config: 'gwt.${name}'`);
  }
  return layer;
}

/** `["a", "b"]` reaches gw as `[a, b]` when git has taken the quotes for its own. */
function splitList(key: SettingKey, value: string): string[] {
  // A command may be in brackets of its own, as `[ -f x ]` is. Branches need none around them.
  const inner = isHookKey(key) ? value.match(/^\[(?![[ ])(.*)\]$/s)?.[1] : value.replace(/^\[|\]$/g, "");
  if (inner === undefined) return [value];
  try {
    return JSON.parse(`[${inner}]`).map(String);
  } catch {
    return inner.split(",").map((item) => item.trim().replace(/^(['"])(.*)\1$/, "$2")).filter(Boolean);
  }
}

/** gwt's `.gwtrc`, or null if there is none. */
export function readGwtrc(path: string): Layer | null {
  const file = readTextFile(path);
  if (!file) return null;
  const layer: Layer = { source: path, values: { flatNames: true }, warnings: [] };
  const lines = file.text.split("\n").map((line) => line.replace(/^[\s"']*(gwt\.)?/, ""));
  const place = (name: string): string => `${path}:${lines.findIndex((line) => line.startsWith(name)) + 1 || 1}`;
  for (const [name, value] of Object.entries(parseToml(quoteBareWords(file.text), path).gwt ?? {})) {
    const key = Object.hasOwn(GWT_KEYS, name) ? GWT_KEYS[name] : undefined;
    if (key) put(layer, key, value, `${place(name)}: '${name}'`);
    else {
      const hint = `${didYouMean(name, Object.keys(GWT_KEYS))}gw reads ${Object.keys(GWT_KEYS).join(", ")}.`;
      layer.warnings.push({ message: `${place(name)}: unknown key '${name}' is ignored.`, hint });
    }
  }
  return layer;
}

/** gwt also takes `default_branch = main` and `protected_branches = main, develop`, which are not TOML. */
function quoteBareWords(text: string): string {
  const line = /^([ \t]*(\w+)[ \t]*=[ \t]*)(\[[\w./", \t-]*\]|[\w./"-][\w./", \t-]*?)(?=[ \t]*(#.*)?$)/gm;
  return text.replace(line, (whole, start: string, name: string, value: string) => {
    if (name === "protected_branches") return start + JSON.stringify(splitList("protectedBranches", value));
    return name !== "auto_push" && /^[\w./-]+$/.test(value) ? `${start}"${value}"` : whole;
  });
}

function put(layer: Layer, key: SettingKey, input: unknown, place: string): void {
  const checked = checkSetting(key, input);
  if ("fault" in checked) {
    throw new GwError("invalid-config", `${place} ${checked.fault}.`, "Correct it, then run the command again.");
  }
  Object.assign(layer.values, { [key]: checked.value });
}
