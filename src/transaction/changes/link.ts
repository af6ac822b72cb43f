import { relinkSubmodules } from "../../git/write/submodule_links.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import { pointFolderAt, pointRecordAt } from "../../git/storage/worktree_record.ts";
import { deleteTree } from "../../sys/files.ts";
import { isWithin, join } from "../../sys/path.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { defaultBase } from "../../repository/discover.ts";
import { NAME_FILE } from "../../repository/worktrees.ts";

/** Makes a worktree's folder and its record point at each other, and its submodules at their git folders. */
export async function linkWorktree(path: string, record: string): Promise<void> {
  pointRecordAt(record, path);
  pointFolderAt(path, record);
  await relinkSubmodules(path, record);
}

export { pointRecordAt };

/** Keeps a worktree's name in its record, unless its path gives it. */
export function recordName(workspace: Workspace, record: string, { name, path }: { name: string; path: string }): void {
  if (isWithin(defaultBase(workspace), path)) deleteTree(join(record, NAME_FILE));
  else writeAtomic(join(record, NAME_FILE), name);
}
