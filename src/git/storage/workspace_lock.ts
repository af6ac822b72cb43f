import { type Lock, lockFile } from "../../sys/lock.ts";
import { shareState } from "./shared_repository.ts";
import { statePath, type Workspace } from "./workspace.ts";

/**
 * Runs `change` while no other gw changes this repository's refs, config or records. The lock dies with its process.
 * Never nest it, and never hold it around a checkout, a question or a hook.
 */
export async function withLock<T>(workspace: Workspace, change: () => T | Promise<T>): Promise<T> {
  using _lock = await takeLock(workspace);
  return await change();
}

/** The same lock, for a holder that lets go of it before its own work ends. */
export async function takeLock(workspace: Workspace): Promise<Lock> {
  const lock = await lockFile(statePath(workspace, "lock"));
  shareState(workspace.gitDir);
  const release = (): void => {
    shareState(workspace.gitDir);
    lock.release();
  };
  return { release, [Symbol.dispose]: release };
}
