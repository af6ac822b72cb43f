import { fields, tryGit } from "../git/run.ts";
import { hasMainWorktree, statePath, type Workspace } from "../git/workspace.ts";
import { withLock } from "../git/workspace_lock.ts";
import { attempt, deleteTree, readText, realPath } from "../sys/files.ts";
import { basename, dirname, join } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import { isHookKey, type SettingKey, type Settings } from "./schema.ts";

/** The start of each hint on a setting that awaits approval. */
export const HOW_TO_TRUST = "`gw trust --dry-run` shows it, and `gw trust` approves it";

/** One setting of a file that git tracks. */
export interface TrackedSetting {
  file: string;
  key: SettingKey;
  value: Settings[SettingKey];
}

const RISKY_KEYS: SettingKey[] = ["worktreePath", "autoClean", "autoPush", "deleteBranchOnRemove", "trashDays"];

/** Whether this setting could do harm in a file that someone else wrote. An empty list and `false` cannot. */
export function needsTrust(key: SettingKey, value: Settings[SettingKey]): boolean {
  return (isHookKey(key) || RISKY_KEYS.includes(key)) && value !== false && !(Array.isArray(value) && !value.length);
}

/** Whether git may have put `file`, a `.gwtrc` or a file in `.gw`, there. In doubt, yes. */
export async function isTracked(workspace: Workspace, file: string): Promise<boolean> {
  const real = realPath(file);
  // The user may have linked the root's file, or its folder, to the one that the team commits.
  const linked = real !== file && await tryGit(dirname(real), ["ls-files", "--", `:(literal,icase)${basename(real)}`]);
  if (linked && linked.stdout) return true;
  const inFolder = basename(dirname(file)) === ".gw";
  const top = inFolder ? dirname(dirname(file)) : dirname(file);
  if (top === workspace.root && !hasMainWorktree(workspace)) return false;
  // `.gw` itself may be a tracked symlink or a submodule, and some file systems ignore case.
  const names = inFolder ? [".gw", join(".gw", basename(file))] : [basename(file)];
  const listed = await tryGit(top, ["ls-files", "-z", "--", `:(icase)${names[0]}`]);
  return !listed.ok || fields(listed.stdout, "\0").some((path) => names.includes(path.toLowerCase()));
}

/** The approved value of each key. Values are approved one by one, so that writing one does not approve the rest. */
export function readApprovals(workspace: Workspace): Partial<Record<SettingKey, unknown>> {
  const stored = attempt(() => JSON.parse(readText(approvalsFile(workspace)) ?? ""));
  return (stored?.version === 1 && stored.approved) || {};
}

export function approve(workspace: Workspace, settings: Pick<TrackedSetting, "key" | "value">[]): Promise<void> {
  return withLock(workspace, () => {
    const approved = {
      ...readApprovals(workspace),
      ...Object.fromEntries(settings.map(({ key, value }) => [key, value])),
    };
    writeAtomic(approvalsFile(workspace), `${JSON.stringify({ version: 1, approved }, null, 2)}\n`, 0o600);
  });
}

export function revokeApprovals(workspace: Workspace): void {
  deleteTree(approvalsFile(workspace));
}

function approvalsFile(workspace: Workspace): string {
  return statePath(workspace, "trust.json");
}
