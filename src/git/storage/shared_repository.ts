import { bestEffort, readFolder } from "../../sys/files.ts";
import { ancestors, isWithin } from "../../sys/path.ts";
import { isTrue } from "./config_file.ts";

// core.sharedRepository, for what gw itself writes in the git folder. The umask cannot do it, since git and the hooks
// would inherit that and apply it to the worktree's files.

/** The permissions that a file is given, and whether they replace those that the umask left it. */
interface Sharing {
  bits: number;
  exact: boolean;
}

const shared = new Map<string, Sharing>();

function parseSharing(value: string): Sharing | null {
  if (["all", "world", "everybody", "2"].includes(value)) return { bits: 0o664, exact: false };
  if (/^[0-7]+$/.test(value) && parseInt(value, 8) > 2) return { bits: parseInt(value, 8) & 0o666, exact: true };
  return value === "group" || isTrue(value) ? { bits: 0o660, exact: false } : null;
}

/** Has gw's state in `commonDir` shared as `setting` says, around each use of the lock and when the process ends. */
export function honourSharing(commonDir: string, setting: string | null): void {
  const sharing = setting === null ? null : parseSharing(setting);
  if (!sharing) return void shared.delete(commonDir);
  if (!shared.has(commonDir)) addEventListener("unload", () => shareState(commonDir));
  shared.set(commonDir, sharing);
}

export function shareState(commonDir: string): void {
  const sharing = shared.get(commonDir);
  if (!sharing) return;
  const visit = (path: string): void => {
    if (!adjust(path, sharing)) return;
    const names = bestEffort(() => readFolder(path).map(({ name }) => name)) ?? [];
    // What is or came from a worktree must go back as it was.
    if (names.includes(".git")) return;
    // The store has a folder for each user, which stays that user's own.
    if (path === `${commonDir}/gw/store`) return;
    for (const name of names) if (name !== "files") visit(`${path}/${name}`);
  };
  visit(`${commonDir}/gw`);
  for (const { name } of bestEffort(() => readFolder(`${commonDir}/worktrees`)) ?? []) {
    const record = `${commonDir}/worktrees/${name}`;
    for (const { name } of bestEffort(() => readFolder(record)) ?? []) {
      if (name.startsWith("gw")) visit(`${record}/${name}`);
    }
  }
}

/** For a file of git's own that gw has written, and the folders that lead to it. */
export function shareWithGroup(commonDir: string, path: string): void {
  const sharing = shared.get(commonDir);
  for (const at of ancestors(path)) if (sharing && at !== commonDir && isWithin(commonDir, at)) adjust(at, sharing);
}

/** Says whether `path` is a folder. What another user owns stays as it is. */
function adjust(path: string, { bits, exact }: Sharing): boolean {
  const info = bestEffort(() => Deno.lstatSync(path));
  if (!info?.mode || info.isSymlink) return false;
  const mode = info.mode & 0o7777;
  if (!(mode & 0o200)) bits &= ~0o222;
  if (mode & 0o100) bits |= (bits & 0o444) >> 2;
  const wanted = (exact ? mode & ~0o777 : mode) | bits | (info.isDirectory && bits & 0o060 ? 0o2000 : 0);
  if (wanted !== mode) bestEffort(() => Deno.chmodSync(path, wanted));
  return info.isDirectory;
}
