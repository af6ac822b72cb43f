import { statePath, type Workspace } from "../git/workspace.ts";
import { attempt, deleteTree, readFolder, readText, unlessMissing } from "../sys/files.ts";
import { uninterrupted } from "../sys/interrupt.ts";
import { acquire } from "../sys/lock.ts";
import { join } from "../sys/path.ts";
import { randomId } from "../sys/random_id.ts";

export interface CreateIntent {
  kind: "create";
  name: string;
  path: string;
  branch: string | null;
  commit: string | null;
  /** The branch did not exist before. */
  ownsBranch: boolean;
}

/** A trash entry is being filled (`remove`) or emptied (`undo`). Either way, recovery puts the worktree back. */
export interface TrashIntent {
  kind: "remove" | "undo";
  name: string;
  entry: string;
  /** The command that made the entry. */
  batch: string;
  path: string;
  branch: string | null;
  /** The record's folder name below `worktrees/`. */
  recordId: string;
}

export interface MoveIntent {
  kind: "move";
  name: string;
  recordId: string;
  from: { path: string; branch: string | null };
  to: { path: string; branch: string | null };
  /** Entries of git's config that the move changes, as they were. */
  config: Record<string, string>;
}

/** What an operation is about to do, written down so that another process can set things right if this one dies. */
export type Intent = CreateIntent | TrashIntent | MoveIntent;

/** An intent that this process is responsible for. Disposing of it without `finish` leaves it to the next gw. */
export interface Claim<T extends Intent = Intent> extends Disposable {
  intent: T;
  finish(): void;
}

/** Writes `intent` down. Its file stays locked while this process lives, which is how others tell that it does. */
export function beginIntent<T extends Intent>(workspace: Workspace, intent: T): Claim<T> {
  const path = statePath(workspace, "pending", `${randomId()}.json`);
  Deno.mkdirSync(statePath(workspace, "pending"), { recursive: true });
  const file = Deno.openSync(`${path}.tmp`, { createNew: true, write: true });
  try {
    file.lockSync(true);
    Deno.writeTextFileSync(`${path}.tmp`, JSON.stringify({ version: 1, ...intent }));
    Deno.renameSync(`${path}.tmp`, path);
  } catch (error) {
    file.close();
    deleteTree(`${path}.tmp`);
    throw error;
  }
  return claim(path, file, intent);
}

/** The intents that are written down, whether or not their process lives. */
export function readIntents(workspace: Workspace): { path: string; intent: Intent }[] {
  const folder = statePath(workspace, "pending");
  return readFolder(folder).filter(({ name }) => name.endsWith(".json")).flatMap(({ name }) => {
    const intent = attempt(() => JSON.parse(readText(join(folder, name)) ?? ""));
    return intent?.version === 1 ? [{ path: join(folder, name), intent }] : [];
  });
}

/** Takes over the intent in `path` if its process has died, or with `wait` once that has ended. Null if it is done. */
export async function takeOver(path: string, intent: Intent, wait = false): Promise<Claim | null> {
  const file = unlessMissing(() => Deno.openSync(path, { write: true }));
  if (!file) return null;
  if (wait) await acquire(file);
  if ((wait || file.tryLockSync(true)) && readText(path) !== null) return claim(path, file, intent);
  file.close();
  return null;
}

/** Whether the process that wrote the intent in `path` has died. */
export async function isAbandoned(path: string, intent: Intent): Promise<boolean> {
  using abandoned = await takeOver(path, intent);
  return abandoned !== null;
}

function claim<T extends Intent>(path: string, file: Deno.FsFile, intent: T): Claim<T> {
  return { intent, finish: () => deleteTree(path), [Symbol.dispose]: () => file.close() };
}

/**
 * Runs the `steps` of a claimed intent, and `rollBack` if they fail or are interrupted. If that fails too, the intent
 * stays written down for the next gw.
 */
export async function rollBackOnFailure(
  claim: Claim,
  rollBack: () => Promise<void>,
  steps: () => Promise<void>,
): Promise<void> {
  try {
    await steps();
    claim.finish();
  } catch (error) {
    await uninterrupted(rollBack).then(claim.finish, () => {});
    throw error;
  }
}
