import { homeFolder, join } from "../sys/path.ts";

/** The settings file of a workspace's root, or of a worktree. */
export function settingsFileIn(folder: string): string {
  return join(folder, ".gw", "config.json");
}

/** gw-tools' file for personal overrides, which git is told to ignore. */
export function localSettingsFileIn(folder: string): string {
  return join(folder, ".gw", "config.local.json");
}

export function userSettingsFile(): string {
  return join(Deno.env.get("XDG_CONFIG_HOME") || join(homeFolder(), ".config"), "gw", "config.json");
}
