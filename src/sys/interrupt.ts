import { GwError } from "./errors.ts";
import { bestEffort } from "./files.ts";

/** By pid, whether a roll-back started it. */
const children = new Map<number, boolean>();
let interrupted = false;
let signalled = false;
let shields = 0;
let handedOver = false;
let aborter: AbortController | undefined;

/** From now on Ctrl-C and SIGTERM end the child processes, and the running operation rolls back and throws. */
export function trapInterrupts(): void {
  Deno.addSignalListener("SIGINT", () => handedOver || interrupt());
  Deno.addSignalListener("SIGTERM", interrupt);
}

function interrupt(): void {
  endDescendants(signalled ? "SIGKILL" : "SIGTERM");
  // A second signal means that the user will not wait for the roll-back. The record lets a later run finish it.
  if (signalled) Deno.exit(130);
  interrupted = signalled = true;
  aborter?.abort();
}

/** For what waits without a child process, such as a question. */
export function interruptSignal(): AbortSignal {
  return (aborter ??= new AbortController()).signal;
}

/**
 * Signals every process that gw has started, and their descendants. A signal sent to gw alone reaches none of them, and
 * a shell's background jobs ignore the terminal's Ctrl-C. Only SIGKILL ends what a roll-back has started: the Ctrl-C that
 * set it off by ending a child may reach gw itself a moment later.
 */
function endDescendants(signal: Deno.Signal): void {
  const args = ["-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid="];
  const ps = bestEffort(() => new Deno.Command("ps", { args }).outputSync());
  const table = new TextDecoder().decode(ps?.stdout).split("\n").map((line) => line.trim().split(/\s+/).map(Number));
  // A job whose shell has just died has lost its parent, and is known only by being in gw's process group. The other
  // commands of a pipeline that gw is in share that group, but they have gw's own parent, and are spared.
  const group = table.filter(([, , leader]) => leader === Deno.pid);
  const orphans = group.filter(([, parent]) => parent !== Deno.ppid && !group.some(([pid]) => pid === parent));
  const started = [...children].flatMap(([pid, isShielded]) => isShielded && signal !== "SIGKILL" ? [] : [pid]);
  const family = new Set([...started, ...orphans.flatMap(([pid]) => pid && pid !== Deno.pid ? [pid] : [])]);
  for (const member of family) {
    for (const [pid, parent] of table) if (pid && parent === member) family.add(pid);
  }
  for (const pid of family) bestEffort(() => Deno.kill(pid, signal));
}

export function interruption(): GwError {
  return new GwError("interrupted", "Interrupted.", "Run the command again to finish it.");
}

/** @throws once the user has pressed Ctrl-C, except inside `uninterrupted`. */
export function checkInterrupt(): void {
  if (interrupted && shields === 0) throw interruption();
}

/** Runs a roll-back, which must go on although Ctrl-C was pressed. */
export async function uninterrupted<T>(action: () => Promise<T>): Promise<T> {
  shields++;
  try {
    return await action();
  } finally {
    shields--;
  }
}

/** Runs a program that owns the terminal, such as an editor: Ctrl-C is then its business alone. */
export async function handOverInterrupts<T>(action: () => Promise<T>): Promise<T> {
  handedOver = true;
  try {
    return await action();
  } finally {
    handedOver = false;
  }
}

/** Waits for a child, which an interrupt ends. */
export async function supervise<T extends Deno.CommandStatus>(pid: number, finished: Promise<T>): Promise<T> {
  children.set(pid, shields > 0);
  const status = await finished.finally(() => children.delete(pid));
  // The terminal signals the whole group, and the child's death can be noticed before gw's own signal.
  if (status.signal === "SIGINT" && !handedOver && shields === 0) {
    endDescendants("SIGTERM");
    interrupted = true;
  }
  checkInterrupt();
  return status;
}

export function hasChildren(): boolean {
  return children.size > 0;
}

/** Unlike `pause`, this does not throw after Ctrl-C. */
export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

export async function pause(milliseconds: number): Promise<void> {
  await sleep(milliseconds);
  checkInterrupt();
}
