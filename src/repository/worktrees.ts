import { readFormat } from "../git/storage/format.ts";
import { gitDirOf } from "../git/storage/git_dir.ts";
import { readHead, remoteHeadFile } from "../git/storage/head.ts";
import { hasMainWorktree, type Workspace } from "../git/storage/workspace.ts";
import { listRecords, lockReasonOf, recordedFolder } from "../git/storage/worktree_record.ts";
import { bestEffort, exists, readLine, realPath } from "../sys/files.ts";
import { basename, isWithin } from "../sys/path.ts";
import { defaultBase } from "./discover.ts";

/** The reason in git's lock on a worktree until gw has made it ready. */
export const BEING_CREATED = "gw is creating this worktree";
/** The file in a record that holds the name of a worktree outside the default base. */
export const NAME_FILE = "gw-name";

/** A worktree as git's records describe it. */
export interface Worktree {
  /** Its path below the folder that holds the worktrees. */
  name: string;
  path: string;
  /** Its own git folder: its record, or for the main worktree the shared one. */
  gitDir: string;
  /** The branch that it has checked out, or is rebasing or bisecting. */
  branch: string | null;
  /** The commit of a detached HEAD. */
  detachedAt: string | null;
  main: boolean;
  /** gw was called from inside it. */
  current: boolean;
  /** Null if it is not locked; may be empty. */
  lockReason: string | null;
  /** Its folder is gone or is no longer a worktree. */
  missing: boolean;
}

/**
 * Reads all worktrees from git's records: the default branch and `develop` first, the rest in natural order. Those in
 * `unchanged` are not read again, as long as their records exist.
 */
export function readWorktrees(
  workspace: Workspace,
  defaultBranch?: string | null,
  unchanged: Worktree[] = [],
): Promise<Worktree[]> {
  const known = new Map(unchanged.map((worktree) => [worktree.gitDir, worktree]));
  return collect(workspace, defaultBranch, (gitDir, base) => {
    const record = known.get(gitDir) ?? readRecord(gitDir, base, realPath);
    return record && { ...record, current: false };
  });
}

/** Reads only the linked worktree whose folder is `path`. */
export function readWorktreeAt(workspace: Workspace, path: string): Worktree | null {
  const gitDir = gitDirOf(path);
  const record = gitDir && readRecord(gitDir, realPath(defaultBase(workspace)), realPath);
  return record ? { ...record } : null;
}

/**
 * As `readWorktrees`, for looking a name up among hundreds: `lockReason` and `missing` are read only when asked for,
 * and a folder in the base is not checked for having been replaced by a symlink.
 */
export function readWorktreesLazily(workspace: Workspace): Promise<Worktree[]> {
  return collect(workspace, null, (gitDir, base) => {
    return readRecord(gitDir, base, (path) => isWithin(base, path) ? path : realPath(path));
  });
}

async function collect(
  workspace: Workspace,
  defaultBranch: string | null | undefined,
  read: (gitDir: string, base: string) => Worktree | null,
): Promise<Worktree[]> {
  const base = realPath(defaultBase(workspace));
  const worktrees = listRecords(workspace.gitDir).flatMap((record) => read(record, base) ?? []);
  if (hasMainWorktree(workspace)) {
    const { root: path, gitDir } = workspace;
    const rest = { main: true, current: false, lockReason: null, missing: false };
    worktrees.push({ name: basename(path), path, gitDir, ...readHead(gitDir), ...rest });
  }
  if (readFormat(workspace.gitDir).unknown.length) await askGitForHeads(workspace, worktrees);
  const current = worktreeAround(worktrees, workspace.cwd);
  if (current && !isWithin(workspace.gitDir + "/gw", workspace.cwd)) current.current = true;
  return sortWorktrees(worktrees, defaultBranch ?? guessDefaultBranch(workspace, worktrees));
}

/** The innermost worktree that holds `path`. */
export function worktreeAround(worktrees: Worktree[], path: string): Worktree | undefined {
  return worktrees.filter((worktree) => isWithin(worktree.path, path) && !worktree.missing)
    .sort((a, b) => b.path.length - a.path.length)[0];
}

export function isIncomplete(worktree: Worktree): boolean {
  return worktree.lockReason === BEING_CREATED;
}

/** Its folder is there, and gw is not still making it. */
export function isReady(worktree: Worktree): boolean {
  return !worktree.missing && !isIncomplete(worktree);
}

/** The default branch as far as it can be told without settings or git. */
function guessDefaultBranch(workspace: Workspace, worktrees: Worktree[]): string | null {
  return [remoteHeadFile(workspace.gitDir, "origin"), "main", "master", "trunk"]
    .find((branch) => worktrees.some((worktree) => branch !== null && worktree.branch === branch)) ?? null;
}

export function sortWorktrees(worktrees: Worktree[], defaultBranch: string | null): Worktree[] {
  const keyed = worktrees.map((worktree) => {
    const rank = worktree.branch && worktree.branch === defaultBranch ? 0 : worktree.branch === "develop" ? 1 : 2;
    // Padded digits give natural order without the start-up cost of Intl.Collator.
    const natural = worktree.name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, "0"));
    return { worktree, key: `${rank}${rank === 0 && !worktree.main ? 1 : 0}${natural}\0${worktree.path}` };
  });
  return keyed.sort((a, b) => a.key < b.key ? -1 : 1).map(({ worktree }) => worktree);
}

/** Paths are put together by hand here, since normalising them would take longer than reading the files. */
function readRecord(gitDir: string, base: string, locate: (path: string) => string): Worktree | null {
  const folder = recordedFolder(gitDir);
  if (folder === null) return null;
  const path = locate(folder);
  const { branch, detachedAt } = readHead(gitDir);
  const name = path !== base && isWithin(base, path)
    ? path.slice(base.length + 1)
    : bestEffort(() => readLine(`${gitDir}/${NAME_FILE}`)) ??
      (branch && path.endsWith(`/${branch}`) ? branch : basename(path));
  return {
    name,
    path,
    gitDir,
    branch,
    detachedAt,
    main: false,
    current: false,
    get lockReason() {
      return lockReasonOf(gitDir);
    },
    // A folder that cannot be looked into is broken, not missing.
    get missing() {
      return bestEffort(() => !exists(`${path}/.git`)) ?? false;
    },
  };
}

/** The files of a format that gw does not know may mean something else. */
async function askGitForHeads(workspace: Workspace, worktrees: Worktree[]): Promise<void> {
  for (const { path, head } of await (await import("../git/read/checkout.ts")).listWorktreeHeads(workspace.root)) {
    const worktree = worktrees.find((one) => one.path === realPath(path));
    if (worktree) Object.assign(worktree, readHead(worktree.gitDir, head));
  }
}
