import { pause } from "../sys/interrupt.ts";
import { statePath, type Workspace } from "./discover.ts";

/**
 * Runs `change` while no other gw changes this repository's refs, config or records. The lock dies with its process.
 * Never nest it, and never hold it around a checkout, a question or a hook.
 */
export async function withLock<T>(workspace: Workspace, change: () => T | Promise<T>): Promise<T> {
  using _lock = await takeLock(workspace);
  return await change();
}

/** The same lock, for a holder that lets go of it before its own work ends. */
export async function takeLock(workspace: Workspace): Promise<Disposable & { release(): void }> {
  Deno.mkdirSync(statePath(workspace), { recursive: true });
  const file = Deno.openSync(statePath(workspace, "lock"), { create: true, write: true });
  const release = (): void => file[Symbol.dispose]();
  await acquire(file).catch((error) => {
    release();
    throw error;
  });
  return { release, [Symbol.dispose]: release };
}

/** Polls, because Ctrl-C could not end a blocking wait. */
export async function acquire(file: Deno.FsFile): Promise<void> {
  while (!file.tryLockSync(true)) await pause(5 + Math.random() * 20);
}
