import { GwError } from "./errors.ts";
import { pause } from "./interrupt.ts";
import { dirname } from "./path.ts";
import { type Reporter, withProgress } from "./reporter.ts";

/** A lock that dies with its process. */
export interface Lock extends Disposable {
  release(): void;
}

/** Waits for the lock on the file at `path`, which is created if need be. */
export async function lockFile(path: string): Promise<Lock> {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const file = Deno.openSync(path, { create: true, write: true });
  const release = (): void => file[Symbol.dispose]();
  await acquire(file).catch((error) => {
    release();
    throw error;
  });
  return { release, [Symbol.dispose]: release };
}

/** Polls, because Ctrl-C could not end a blocking wait. */
export async function acquire(file: Deno.FsFile, { shared = false } = {}): Promise<void> {
  while (!file.tryLockSync(!shared)) await pause(5 + Math.random() * 20);
}

/**
 * The folders, and a merge's turns, that this process has locked. Its children learn of them, so that a hook does not
 * wait for its own gw.
 */
export const heldFolders: Set<string> = new Set();

/** Waits for the lock on a folder itself, which leaves no file behind and follows the folder when it moves. */
export async function lockFolder(path: string, reporter: Reporter): Promise<Lock & { hasWaited: boolean }> {
  const folder = Deno.openSync(path);
  const hasWaited = !folder.tryLockSync(true);
  try {
    if (hasWaited) {
      if (heldByCallers().includes(path)) {
        const message = "The gw command that started this one is still working on that worktree.";
        throw new GwError("wrong-state", message, "Run this afterwards, and not from one of its hooks.");
      }
      await withProgress(reporter, "Waiting for another gw", () => acquire(folder));
    }
  } catch (error) {
    folder.close();
    throw error;
  }
  heldFolders.add(path);
  const release = (): void => (heldFolders.delete(path), folder[Symbol.dispose]());
  return { hasWaited, release, [Symbol.dispose]: release };
}

/** What the gw commands that this one runs under have locked, and will not let go of before it ends. */
export function heldByCallers(): string[] {
  return Deno.env.get("GW_HOLDING")?.split("\n") ?? [];
}

/** Whether this gw, or one that it runs under, has locked a folder. */
export function isHoldingFolders(): boolean {
  return heldFolders.size > 0 || Boolean(Deno.env.get("GW_HOLDING"));
}
