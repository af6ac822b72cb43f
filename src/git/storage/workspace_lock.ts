import { type Lock, lockFile } from "../../sys/lock.ts";
import { shareState } from "./shared_repository.ts";
import { statePath, type Workspace } from "./workspace.ts";

declare const IS_HELD: unique symbol;

/**
 * Shows that the repository's lock is held. A function that needs the lock takes this, and only the lock gives it out.
 */
export interface WorkspaceLock extends Lock {
  readonly workspace: Workspace;
  readonly [IS_HELD]: true;
}

/**
 * Runs `change` while no other gw changes this repository's refs, config or records. The lock dies with its process.
 * Never nest it, and never hold it around a checkout, a question or a hook.
 */
export async function withLock<T>(workspace: Workspace, change: (lock: WorkspaceLock) => T | Promise<T>): Promise<T> {
  using lock = await takeLock(workspace);
  return await change(lock);
}

/** The same lock, for a holder that lets go of it before its own work ends. */
export async function takeLock(workspace: Workspace): Promise<WorkspaceLock> {
  const lock = await lockFile(statePath(workspace, "lock"));
  shareState(workspace.gitDir);
  const release = (): void => {
    shareState(workspace.gitDir);
    lock.release();
  };
  return { workspace, release, [Symbol.dispose]: release } as WorkspaceLock;
}
