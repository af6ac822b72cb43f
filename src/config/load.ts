// Works out the settings that are in effect. Each source (the user's file, the team's, other tools' settings, the
// root's) is read into a layer, and a later layer overrides an earlier one. `schema.ts` defines every setting and
// checks its values. `settings_file.ts` and `other_tools.ts` read the formats, and forgive slips that have only one
// reading.
//
// A value that could do harm, such as a hook, is held back until the user approves it (`trust.ts`), if someone else
// wrote it (`origins.ts`). `edit.ts` changes a file and keeps its comments.

import { type GitConfig, isPartialClone } from "../git/read/config.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { bestEffort, exists, readFolder } from "../sys/files.ts";
import { dirname, isWithin, join } from "../sys/path.ts";
import { readCommittedSettings } from "./committed.ts";
import { localSettingsFileIn, settingsFileIn, userSettingsFile } from "./locations.ts";
import { readGwtConfig, readGwtrc, readStrayGitConfig, readWorkonConfig } from "./other_tools.ts";
import { defaultSettings, type Layer, type Setting, type SettingKey, type Settings, settingsIn } from "./schema.ts";
import { readSettingsFile } from "./settings_file.ts";
import { isGuarded, needsTrust, readApprovals, type TrackedSetting } from "./trust.ts";

/** The settings in effect, with where each came from and what was held back. */
export interface LoadedSettings {
  settings: Settings;
  /** Where each value that is not a default came from. */
  sources: Partial<Record<SettingKey, string>>;
  /** Values that would be in effect had the user approved them. */
  awaitingTrust: TrackedSetting[];
  warnings: Layer["warnings"];
}

/** Where the team's settings are. */
export interface TeamPlace {
  /** The default branch. */
  branch?: string;
  /** The default branch's worktree. */
  folder?: string;
  /** The default branch's commit, when no worktree has that checked out. */
  tip?: { branch: string; commit: string };
  /**
   * The worktree that is named after the default branch but has another branch checked out. The user's
   * `config.local.json` may still be there.
   */
  formerFolder?: string;
}

/**
 * Reads every layer of settings. Where the team's settings are depends on the default branch, which is a setting too.
 * So `findTeam` is given the settings as they are without the team's.
 * @throws if any layer is broken.
 */
export async function loadSettings(
  workspace: Workspace,
  gitConfig: GitConfig,
  findTeam: (settings: Settings) => TeamPlace,
): Promise<LoadedSettings> {
  const { root, layout } = workspace;
  const filesIn = (folder: string) => [settingsFileIn(folder), localSettingsFileIn(folder)].map(readSettingsFile);
  const user = readSettingsFile(userSettingsFile());
  const atRoot = [readGwtrc(join(root, ".gwtrc")), ...filesIn(root)];
  const later = [readWorkonConfig(gitConfig), readGwtConfig(gitConfig), readStrayGitConfig(gitConfig), ...atRoot];
  const { folder, tip, formerFolder } = findTeam(combine([user, ...later]).settings);
  const team = [
    tip ? await readCommittedSettings(root, tip.branch, tip.commit, isPartialClone(gitConfig)) : null,
    ...folder && !isWithin(folder, root) ? filesIn(folder) : [],
    formerFolder ? readSettingsFile(localSettingsFileIn(formerFolder)) : null,
  ];
  const layers = [user, ...team, ...later].filter((layer) => layer !== null);
  // These layers come from a commit or from a checkout of one, so git need not be asked who wrote them. In an ordinary
  // clone that holds for all of the team's layers, because the user's own files are at the root.
  const surelyTracked = layout === "clone" ? team : team.slice(0, 1);
  const byOthers = async (layer: Layer, settings: Setting[]): Promise<Setting[]> => {
    if (!settings.length || ![...team, ...atRoot].includes(layer)) return [];
    const approvals = readApprovals(workspace);
    const open = settings.filter(({ key, value }) => JSON.stringify(approvals[key]) !== JSON.stringify(value));
    if (!open.length || surelyTracked.includes(layer)) return open;
    return await (await import("./origins.ts")).writtenByOthers(workspace, layer.source, open);
  };

  const loaded = combine([]);
  const mayAutoClean = layers.some(({ values }) => values.autoClean);
  for (const layer of layers) {
    const circumstances = { before: loaded.settings, mayAutoClean, gitConfig };
    const risky = settingsIn(layer.values).filter((setting) => needsTrust(setting, circumstances));
    // Someone else may name another default branch, but that does not lift the protection of the present one.
    const named = layer.values.defaultBranch;
    const present = named && findTeam(loaded.settings).branch;
    const renamed: Setting[] = named && present && named !== present ? [{ key: "defaultBranch", value: named }] : [];
    const held = await byOthers(layer, [...risky, ...renamed]);
    const kept = present && held.some(({ key }) => key === "defaultBranch") ? [present] : [];
    if (kept.length) addLayer(loaded, { source: "detected", values: { protectedBranches: kept }, warnings: [] });
    addLayer(loaded, layer, held.map(({ key }) => key).filter(isGuarded));
  }
  for (const top of new Set([root, folder ?? root])) loaded.warnings.push(...misnamedFiles(top));
  loaded.settings.protectedBranches = withoutRemoteNames(loaded.settings.protectedBranches, gitConfig);
  return loaded;
}

/** Warns of a file such as `config.jsonc` that is probably meant as the settings file, if the real one is missing. */
function misnamedFiles(folder: string): Layer["warnings"] {
  const file = settingsFileIn(folder);
  const names = (bestEffort(() => readFolder(dirname(file))) ?? []).map(({ name }) => name);
  return exists(file)
    ? []
    : names.filter((name) => /^(config|settings)(\.(json[c5]?|json\.txt|toml|ya?ml))?$/i.test(name))
      .map((name) => ({
        message: `${join(dirname(file), name)} is not read.`,
        hint: `gw's settings are JSON, in ${file}.`,
      }));
}

/** `origin/staging` is no local branch, so it stands for `staging`. */
function withoutRemoteNames(globs: string[], gitConfig: GitConfig): string[] {
  const local = (glob: string): string[] =>
    gitConfig.subsections("remote", "url").filter((remote) => glob.startsWith(`${remote}/`))
      .map((remote) => glob.slice(remote.length + 1)).filter((rest) => !/^\**$/.test(rest));
  return [...new Set(globs.flatMap((glob) => [glob, ...local(glob)]))];
}

function combine(layers: (Layer | null)[]): LoadedSettings {
  const loaded: LoadedSettings = { settings: defaultSettings(), sources: {}, awaitingTrust: [], warnings: [] };
  for (const layer of layers) if (layer) addLayer(loaded, layer);
  return loaded;
}

/** Lays `layer` over what is loaded. The keys that are `held` wait for approval instead. */
function addLayer(loaded: LoadedSettings, { source: file, values, warnings }: Layer, held: SettingKey[] = []): void {
  loaded.warnings.push(...warnings);
  for (const { key, value } of settingsIn(values)) {
    loaded.awaitingTrust = loaded.awaitingTrust.filter((overridden) => overridden.key !== key);
    if (held.includes(key)) loaded.awaitingTrust.push({ file, key, value });
    else if (key === "protectedBranches") {
      loaded.settings[key] = [...new Set([...loaded.settings[key], ...value as string[]])];
      loaded.sources[key] = loaded.sources[key] ? `${loaded.sources[key]}, ${file}` : file;
    } else {
      Object.assign(loaded.settings, { [key]: value });
      loaded.sources[key] = file;
    }
  }
}

/** The defaults and the user's own file, for use outside a repository. */
export function loadUserSettings(): LoadedSettings {
  return combine([readSettingsFile(userSettingsFile())]);
}
