import type { GitConfig } from "../git/config.ts";
import type { Workspace } from "../git/workspace.ts";
import { isWithin, join } from "../sys/path.ts";
import { readCommittedSettings } from "./committed.ts";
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

/** Where the team's settings are. */
export interface TeamPlace {
  /** The default branch's worktree. */
  folder?: string;
  /** The default branch's commit, when no worktree has that checked out. */
  tip?: { branch: string; commit: string };
  /** The worktree that is named after the default branch and has another, where personal overrides may have stayed. */
  formerFolder?: string;
}

/**
 * Reads every layer of settings. `findTeam` is given those that are known without the team's.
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
  const later = [readWorkonConfig(gitConfig), readGwtConfig(gitConfig), ...atRoot];
  const { folder, tip, formerFolder } = findTeam(combine([user, ...later], []).settings);
  const team = [
    tip ? await readCommittedSettings(root, tip.branch, tip.commit) : null,
    ...folder && !isWithin(folder, root) ? filesIn(folder) : [],
    formerFolder ? readSettingsFile(localSettingsFileIn(formerFolder)) : null,
  ];
  // An ordinary clone has the user's own files at the root, so git need not be asked about the others.
  const surelyTracked = layout === "clone" ? team : team.slice(0, 1);
  return combine([user, ...team, ...later], await unapproved(workspace, [...team, ...atRoot], surelyTracked));
}

function entriesOf(layer: Layer): TrackedSetting[] {
  return ALL_KEYS.flatMap((key) => {
    const value = layer.values[key];
    return value === undefined ? [] : [{ file: layer.source, key, value }];
  });
}

async function unapproved(
  workspace: Workspace,
  layers: (Layer | null)[],
  surelyTracked: (Layer | null)[],
): Promise<TrackedSetting[]> {
  const approvals = readApprovals(workspace);
  const found: TrackedSetting[] = [];
  for (const layer of layers.filter((layer) => layer !== null)) {
    const waiting = entriesOf(layer)
      .filter(({ key, value }) => needsTrust(key, value) && JSON.stringify(approvals[key]) !== JSON.stringify(value));
    if (waiting.length && (surelyTracked.includes(layer) || await isTracked(workspace, layer.source))) {
      found.push(...waiting);
    }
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
