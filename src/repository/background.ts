import { bestEffort } from "../sys/files.ts";
import { pause } from "../sys/interrupt.ts";
import { readWhole } from "../sys/open_file.ts";
import { findFamily, type ProcessEntry } from "../sys/process_family.ts";
import type { Worktree } from "./worktrees.ts";

export type SetupState = "running" | "failed" | "done";

/** A run of the background hook. Its runner holds the lock on this file until the last command has ended. */
export interface SetupRecord {
  version: 1;
  /** The value of `SETUP_VARIABLE` in all that the run starts. */
  id: string;
  /** Tells the record from a copy of it, whose processes belong to the repository that was copied. */
  inode: number | null;
  /** Null until the last command has ended, and for ever if the runner is killed. */
  succeeded: boolean | null;
  /** The identities of the processes that outlived the commands, since a server may overwrite its environment. */
  survivors: string[];
}

type Place = Pick<Worktree, "gitDir">;

export const SETUP_VARIABLE = "GW_SETUP_ID";
/** How long a process has between SIGTERM and SIGKILL, and again before gw gives up on it. */
const GRACE_MILLISECONDS = 3000;

/** The files lie in the worktree's own git folder, so they follow it through a move, the trash and an undo. */
export function setupFile({ gitDir }: Place, extension: "json" | "log"): string {
  return `${gitDir}/gw-setup.${extension}`;
}

/** How the worktree's background hook stands; null if none has run. Starts no process. */
export function readSetupState(worktree: Place): SetupState | null {
  using file = openRecord(worktree);
  return file && stateOf(file);
}

/** For a run that has ended: whether its runner was killed before it could record a result. */
export function wasKilled(worktree: Place): boolean {
  return readOwnRecord(worktree)?.succeeded === null;
}

/** Waits until the background hook has ended, even if the worktree goes to the trash in the meantime. */
export async function waitForSetup(worktree: Place): Promise<SetupState | null> {
  using file = openRecord(worktree);
  for (;; await pause(50)) {
    const state = file && stateOf(file);
    if (state !== "running") return state;
  }
}

/** Leaves out the processes that the background hook started, and any that have ended since they were listed. */
export function withoutBackgroundProcesses<T extends { pid: number }>(worktree: Place, processes: T[]): T[] {
  const record = processes.length ? readOwnRecord(worktree) : null;
  if (!record) return processes;
  const { others } = findFamily(`${SETUP_VARIABLE}=${record.id}`, record.survivors);
  return processes.filter(({ pid }) => others.some((other) => other.pid === pid));
}

/**
 * Ends all that the background hook started, with SIGTERM and then SIGKILL, and gives the number of processes once
 * they are gone. Costs one failed read if no such hook has run.
 */
export async function stopBackgroundHooks(worktree: Place): Promise<number> {
  const record = readOwnRecord(worktree);
  if (!record) return 0;
  const signalAll = (processes: ProcessEntry[], signal: Deno.Signal): void =>
    processes.forEach(({ pid }) => bestEffort(() => Deno.kill(pid, signal)));
  const found = processesOf(record);
  signalAll(found, "SIGTERM");
  // What starts from now on may be the clean-up of a process that is ending, so it has the same time.
  const start = performance.now();
  for (let alive = found; alive.length && performance.now() - start < 2 * GRACE_MILLISECONDS;) {
    await pause(20);
    // A child whose parent has just ended may be known only from the round before.
    alive = processesOf({ ...record, survivors: alive.map(({ identity }) => identity) });
    if (performance.now() - start > GRACE_MILLISECONDS) signalAll(alive, "SIGKILL");
  }
  return found.length;
}

/** The living processes of a run, but for this gw and those that it runs under. */
export function processesOf({ id, survivors }: SetupRecord): ProcessEntry[] {
  return findFamily(`${SETUP_VARIABLE}=${id}`, survivors).family;
}

function openRecord(worktree: Place): Deno.FsFile | null {
  return bestEffort(() => Deno.openSync(setupFile(worktree, "json")));
}

function stateOf(file: Deno.FsFile): SetupState {
  if (bestEffort(() => file.tryLockSync(false)) === false) return "running";
  return parseRecord(file)?.succeeded ? "done" : "failed";
}

function readOwnRecord(worktree: Place): SetupRecord | null {
  using file = openRecord(worktree);
  const record = file && parseRecord(file);
  return record && record.inode === file.statSync().ino ? record : null;
}

function parseRecord(file: Deno.FsFile): SetupRecord | null {
  const stored: Record<string, unknown> = bestEffort(() => JSON.parse(new TextDecoder().decode(readWhole(file)))) ?? {};
  const { version, id, inode, succeeded, survivors } = stored;
  if (version !== 1 || typeof id !== "string" || !Array.isArray(survivors)) return null;
  return {
    version,
    id,
    inode: Number(inode),
    succeeded: typeof succeeded === "boolean" ? succeeded : null,
    survivors: survivors.map(String),
  };
}
