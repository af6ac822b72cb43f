import type { Workspace } from "../../git/storage/workspace.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { readTrash } from "./entries.ts";

/**
 * Keeps the ids of records that went to the trash without their folder from being used again, until it is disposed of.
 * Such a folder may only have moved, and would commit onto the worktree that got its id. Needs the lock.
 */
export function reserveRecordIds(workspace: Workspace, exceptEntry?: string): Disposable {
  // Git passes over a record that is an empty folder, also one that a crash leaves behind.
  const folders = readTrash(workspace).entries.filter(({ id }) => id !== exceptEntry)
    .flatMap(({ kind, recordId }) => kind === "record" && recordId ? join(workspace.gitDir, "worktrees", recordId) : [])
    .filter((folder) => !exists(folder));
  for (const folder of folders) Deno.mkdirSync(folder, { recursive: true });
  return { [Symbol.dispose]: () => folders.forEach((folder) => bestEffort(() => Deno.removeSync(folder))) };
}
