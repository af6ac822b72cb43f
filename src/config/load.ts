import type { GitConfig } from "../git/config.ts";
import { isWithin, join } from "../sys/path.ts";
import type { Workspace } from "../workspace/discover.ts";
import { localSettingsFileIn, settingsFileIn, userSettingsFile } from "./locations.ts";
import { readGwtConfig, readGwtrc, readWorkonConfig } from "./other_tools.ts";
import { ALL_KEYS, defaultSettings, type Layer, type SettingKey, type Settings } from "./schema.ts";
import { readSettingsFile } from "./settings_file.ts";
import { isTracked, needsTrust, readApprovals, type TrackedSetting } from "./trust.ts";

/** The effective settings, and the story behind them. */
export interface LoadedSettings {
  settings: Settings;
  /** Where each value that is not a default came from. */
  sources: Partial<Record<SettingKey, string>>;
  /** Values that would be in effect had the user approved them. */
  awaitingTrust: TrackedSetting[];
  warnings: Layer["warnings"];
}

/**
 * Reads every layer of settings. `findDefaultWorktree` is asked where the team's committed file is, unless that is
 * the root's own.
 * @throws if any layer is broken.
 */
export async function loadSettings(
  workspace: Workspace,
  gitConfig: GitConfig,
  findDefaultWorktree: (settings: Settings) => string | undefined,
): Promise<LoadedSettings> {
  const filesIn = (folder: string) => [settingsFileIn(folder), localSettingsFileIn(folder)].map(readSettingsFile);
  const user = readSettingsFile(userSettingsFile());
  const atRoot = [readGwtrc(join(workspace.root, ".gwtrc")), ...filesIn(workspace.root)];
  const later = [readWorkonConfig(gitConfig), readGwtConfig(gitConfig), ...atRoot];
  const teamFolder = workspace.layout !== "clone" && findDefaultWorktree(combine([user, ...later], []).settings);
  const team = teamFolder && !isWithin(teamFolder, workspace.root) ? filesIn(teamFolder) : [];
  return combine([user, ...team, ...later], await unapproved(workspace, [...team, ...atRoot]));
}

function entriesOf(layer: Layer): TrackedSetting[] {
  return ALL_KEYS.flatMap((key) => {
    const value = layer.values[key];
    return value === undefined ? [] : [{ file: layer.source, key, value }];
  });
}

async function unapproved(workspace: Workspace, layers: (Layer | null)[]): Promise<TrackedSetting[]> {
  const approvals = readApprovals(workspace);
  const found: TrackedSetting[] = [];
  for (const layer of layers.filter((layer) => layer !== null)) {
    const waiting = entriesOf(layer)
      .filter(({ key, value }) => needsTrust(key, value) && JSON.stringify(approvals[key]) !== JSON.stringify(value));
    if (waiting.length && await isTracked(workspace, layer.source)) found.push(...waiting);
  }
  return found;
}

function combine(layers: (Layer | null)[], held: TrackedSetting[]): LoadedSettings {
  const loaded: LoadedSettings = { settings: defaultSettings(), sources: {}, awaitingTrust: [], warnings: [] };
  for (const layer of layers.filter((layer) => layer !== null)) {
    loaded.warnings.push(...layer.warnings);
    for (const setting of entriesOf(layer)) {
      const { file, key, value } = setting;
      loaded.awaitingTrust = loaded.awaitingTrust.filter((overridden) => overridden.key !== key);
      if (held.some((one) => one.file === file && one.key === key)) loaded.awaitingTrust.push(setting);
      else if (key === "protectedBranches") {
        loaded.settings[key] = [...new Set([...loaded.settings[key], ...value as string[]])];
        loaded.sources[key] = loaded.sources[key] ? `${loaded.sources[key]}, ${file}` : file;
      } else {
        Object.assign(loaded.settings, { [key]: value });
        loaded.sources[key] = file;
      }
    }
  }
  return loaded;
}

/** The defaults and the user's own file, for use outside a repository. */
export function loadUserSettings(): LoadedSettings {
  return combine([readSettingsFile(userSettingsFile())], []);
}
