import { gitDirOf } from "../git/git_dir.ts";
import { relinkSubmodules } from "../repos/submodule_links.ts";
import { readText } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

/** Makes a worktree's folder and its record point at each other, and its submodules at their git folders. */
export async function linkWorktree(path: string, record: string): Promise<void> {
  pointRecordAt(record, path);
  if (gitDirOf(path) !== record) writeAtomic(join(path, ".git"), `gitdir: ${record}\n`);
  await relinkSubmodules(path, record);
}

export function pointRecordAt(record: string, path: string): void {
  const pointer = `${join(path, ".git")}\n`;
  if (readText(join(record, "gitdir")) !== pointer) writeAtomic(join(record, "gitdir"), pointer);
}
