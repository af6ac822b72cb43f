import { pause } from "./interrupt.ts";
import { dirname } from "./path.ts";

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
export async function acquire(file: Deno.FsFile): Promise<void> {
  while (!file.tryLockSync(true)) await pause(5 + Math.random() * 20);
}
