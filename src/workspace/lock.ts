import { pause } from "../sys/interrupt.ts";
import { statePath, type Workspace } from "./discover.ts";

/**
 * Runs `change` while no other gw changes this repository's refs, config or records. The lock dies with its process.
 * Never nest it, and never hold it around a checkout, a question or a hook.
 */
export async function withLock<T>(workspace: Workspace, change: () => T | Promise<T>): Promise<T> {
  Deno.mkdirSync(statePath(workspace), { recursive: true });
  using file = Deno.openSync(statePath(workspace, "lock"), { create: true, write: true });
  await acquire(file);
  return await change();
}

/** Polls, because Ctrl-C could not end a blocking wait. */
export async function acquire(file: Deno.FsFile): Promise<void> {
  while (!file.tryLockSync(true)) await pause(5 + Math.random() * 20);
}
