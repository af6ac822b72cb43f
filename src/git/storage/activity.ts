// What the traces in a git folder say about past and present activity: the messages that git writes into a reflog, the
// times of its files, and the places to watch for a change.

import { bestEffort } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { readReflog, type ReflogEntry } from "./reflog.ts";

const MADE_A_COMMIT = /^(commit|cherry-pick|revert|am)\b(?!: fast-forward)/;
const WAS_RESET = /^(reset: |branch: Reset to)/;

/** What `gw merge` has git add to its reflog message when it advances a target. */
export const LANDING_MARK = "to land it";

/**
 * What a branch's reflog shows being made on it: commits, or only merges of other branches. What a later reset threw
 * away does not count.
 */
export function whatWasCommitted(log: ReflogEntry[]): "commits" | "merges" | null {
  let made: "merges" | null = null;
  for (let at = log.length - 1; at >= 0; at--) {
    const entry = log[at];
    if (!entry || MADE_A_COMMIT.test(entry.message)) return "commits";
    if (entry.message.includes(": Merge made by")) made = "merges";
    if (!isReset(entry)) continue;
    // Go on from the entry at which the branch last pointed to the commit that the reset went back to.
    at = log.slice(0, at).findLastIndex(({ commit }) => commit === entry.commit) + 1;
  }
  return made;
}

export function madeCommit({ message }: ReflogEntry): boolean {
  return MADE_A_COMMIT.test(message) || / \((continue|squash|fixup)\): /.test(message);
}

/** Whether it is a step of an amend or a rebase, which replace commits by new versions. */
export function rewroteCommits({ message }: ReflogEntry): boolean {
  return /^[^:]* \((amend|start|pick|continue|squash|fixup|reword|edit|finish)\): /.test(message);
}

export function isReset({ message }: ReflogEntry): boolean {
  return WAS_RESET.test(message);
}

export function isLanding({ message }: ReflogEntry): boolean {
  return message.startsWith("merge ") && message.includes(` ${LANDING_MARK}: `);
}

/** If this entry records a rename, the name that the branch had. */
export function branchRenamedFrom({ message }: Pick<ReflogEntry, "message">): string | undefined {
  return message.match(/^Branch: renamed refs\/heads\/(\S+) to /)?.[1];
}

/**
 * Whether this entry records that `branch` was made from another branch, and so began with no commits of its own. One
 * that was made from its own remote copy, a pull request or a commit id may have had some from the start.
 */
export function startedFromOtherBranch(entry: ReflogEntry | undefined, branch: string): boolean {
  const source = branchCreatedFrom(entry);
  return source !== undefined && !source.endsWith(`/${branch}`) &&
    !/^refs\/gw\/|^[0-9a-f]{7,}$|^FETCH_HEAD$/.test(source);
}

/** If this entry records a branch's creation, the start point as it was given to git. */
export function branchCreatedFrom(entry: ReflogEntry | undefined): string | undefined {
  return entry?.message.match(/^branch: Created from (.+)/)?.[1];
}

/** The commit that `git clone` first checked out in this repository, if HEAD's reflog still goes back that far. */
export async function readClonedCommit(gitDir: string): Promise<string | null> {
  const [first] = await readReflog(gitDir, "HEAD");
  return first?.message.startsWith("clone: ") ? first.commit : null;
}

/** When a worktree was last created, committed in or checked out. If its reflog has expired, the files' times say. */
export async function readLastUse(gitDir: string): Promise<Date> {
  const logged = (await readReflog(gitDir, "HEAD")).at(-1);
  return new Date(logged ? logged.time * 1000 : Math.max(writtenAt(`${gitDir}/HEAD`), writtenAt(`${gitDir}/index`)));
}

/** When the reflog of `ref` was last added to, in milliseconds; 0 if that reflog has no file of its own. */
export function reflogWrittenAt(gitDir: string, ref: string): number {
  return writtenAt(`${gitDir}/logs/${ref}`);
}

function writtenAt(path: string): number {
  return bestEffort(() => Deno.statSync(path).mtime?.getTime()) ?? 0;
}

/** The folders below the shared git folder in which a change to a ref or to a worktree's record shows. */
export function foldersOfRefsAndRecords(commonDir: string): string[] {
  return ["refs", "reftable", "worktrees"].map((name) => join(commonDir, name));
}

const INCIDENTAL =
  /^\/gw$|\.(lock|tmp)$|\/(sharedindex\.|fsmonitor|gw-index|gw-checkpoint|gw-setup\.log|objects\/|lfs\/tmp)[^]*$/;

/**
 * Whether a write to `path`, in the shared git folder, says nothing about any worktree. Git and gw write such files
 * while they only read, or on the way to a change that will show in another file.
 */
export function isIncidentalWrite(commonDir: string, path: string): boolean {
  return INCIDENTAL.test(path.slice(commonDir.length));
}
