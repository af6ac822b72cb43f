import { bestEffort, readFolder, readLine } from "./files.ts";
import { pause } from "./interrupt.ts";
import { askPs } from "./processes.ts";

/** A living process, with what is needed to tell where it came from. */
export interface ProcessEntry {
  pid: number;
  parent: number;
  /** Its session on Linux, and its process group elsewhere. */
  session: number;
  /** Its pid and the moment that it started, which no later process with that pid shares. */
  identity: string;
  /** Its controlling terminal, or null. */
  terminal: string | null;
  /** Whether it was started with the variable that was asked about. */
  marked: boolean;
}

/**
 * Finds all that descends from a process which was started in a new session, with `variable` (a `NAME=value`) in its
 * environment. A pid alone proves nothing, since it may have been reused. So this starts from the processes that carry
 * the variable or have a `known` identity, and adds their children and their sessions, which no stranger can join.
 * This gw and the processes that it runs under count among the `others`.
 */
export function findFamily(variable: string, known: string[]): { family: ProcessEntry[]; others: ProcessEntry[] } {
  const table = readProcessTable(variable);
  const byPid = new Map(table.map((entry) => [entry.pid, entry]));
  // The variable may have reached the user's shell by way of a file. The leader of that session then lacks it.
  const inherited = ({ marked, session }: ProcessEntry): boolean =>
    marked && session > 0 && byPid.get(session)?.marked !== false;
  const family = new Set(table.filter((entry) => inherited(entry) || known.includes(entry.identity)));
  for (const { pid, session } of family) {
    for (const other of table) if (other.parent === pid || other.session === session) family.add(other);
  }
  let own = byPid.get(Deno.pid);
  while (own && family.delete(own)) own = byPid.get(own.parent);
  return { family: [...family], others: table.filter((entry) => !family.has(entry)) };
}

/** All living processes. `variable` is a `NAME=value` to look for in their environments. */
export function readProcessTable(variable = ""): ProcessEntry[] {
  return Deno.build.os === "linux" ? readProc(variable) : readPs(variable);
}

/** How long a process has between SIGTERM and SIGKILL, and again before gw gives up on it. */
const GRACE_MILLISECONDS = 3000;

/**
 * Ends the processes that are `found`, with SIGTERM and then SIGKILL. `findAgain` is given those that were alive at the
 * last look, and says which are now. Gives those that would not end.
 */
export async function endProcesses<T extends { pid: number }>(
  found: T[],
  findAgain: (alive: T[]) => T[] | Promise<T[]>,
): Promise<T[]> {
  const signalAll = (processes: T[], signal: Deno.Signal): void =>
    processes.forEach(({ pid }) => bestEffort(() => Deno.kill(pid, signal)));
  signalAll(found, "SIGTERM");
  // What starts from now on may be the clean-up of a process that is ending, so it has the same time.
  const start = performance.now();
  let alive = found;
  while (alive.length && performance.now() - start < 2 * GRACE_MILLISECONDS) {
    await pause(20);
    alive = await findAgain(alive);
    if (performance.now() - start > GRACE_MILLISECONDS) signalAll(alive, "SIGKILL");
  }
  return alive;
}

function readProc(variable: string): ProcessEntry[] {
  const read = (path: string): string => bestEffort(() => readLine(`/proc/${path}`)) ?? "";
  const boot = read("sys/kernel/random/boot_id");
  return readFolder("/proc").filter(({ name }) => /^\d+$/.test(name)).flatMap(({ name: pid }) => {
    const stat = read(`${pid}/stat`);
    // The program's name, in parentheses, may hold anything.
    const [state, parent, , session, device = "0", ...rest] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    if (!state || state === "Z") return [];
    const marked = variable !== "" && read(`${pid}/environ`).split("\0").includes(variable);
    const identity = `${pid} ${rest[14]} ${boot}`;
    return {
      pid: Number(pid),
      parent: Number(parent),
      session: Number(session),
      identity,
      terminal: device === "0" ? null : device,
      marked,
    };
  });
}

function readPs(variable: string): ProcessEntry[] {
  const mentions = (...args: string[]): number[] =>
    askPs(...args, "-opid=", "-ocommand=").filter((line) => `${line} `.includes(` ${variable} `)).map((line) =>
      parseInt(line)
    );
  // `-E` puts the environment on the same line as the arguments, where the variable would mean nothing.
  const marked = variable ? new Set(mentions("-E")).difference(new Set(mentions())) : new Set();
  return askPs("-opid=", "-oppid=", "-opgid=", "-ostat=", "-otty=", "-olstart=").flatMap((line) => {
    const [pid, parent, group, state, device = "?", ...started] = line.trim().split(/\s+/);
    if (!state || state.startsWith("Z")) return [];
    const identity = [pid, ...started].join(" ");
    const terminal = device.startsWith("?") ? null : device;
    const entry = { pid: Number(pid), parent: Number(parent), session: Number(group), identity, terminal };
    // Each job in a terminal leads its own group, so here the terminal is what gives a user's process away.
    return { ...entry, marked: marked.has(entry.pid) && !terminal };
  });
}
