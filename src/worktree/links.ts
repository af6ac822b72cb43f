import { gitDirOf } from "../git/git_dir.ts";
import { isIndexDamage, readUnusualEntries, SUBMODULE_MODE } from "../git/index_file.ts";
import { git } from "../git/run.ts";
import { attempt, exists, isFolder, readLine, readText } from "../sys/files.ts";
import { join, relative } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

/** Makes a worktree's folder and its record point at each other, and its submodules at their git folders. */
export async function linkWorktree(path: string, record: string): Promise<void> {
  pointRecordAt(record, path);
  if (gitDirOf(path) !== record) writeAtomic(join(path, ".git"), `gitdir: ${record}\n`);
  await linkSubmodules(path, record, join(record, "modules"));
}

export function pointRecordAt(record: string, path: string): void {
  const pointer = `${join(path, ".git")}\n`;
  if (readText(join(record, "gitdir")) !== pointer) writeAtomic(join(record, "gitdir"), pointer);
}

/** Both ends of a submodule's link are relative paths, which break whenever the folder or the record moves. */
async function linkSubmodules(path: string, gitDir: string, modules: string): Promise<void> {
  if (!exists(modules)) return;
  const entries = await readUnusualEntries(path, gitDir).catch((error) => {
    if (error instanceof Error && isIndexDamage(error.message)) return [];
    throw error;
  });
  for (const entry of entries.filter(({ mode }) => mode === SUBMODULE_MODE)) {
    const folder = join(path, entry.path);
    const name = attempt(() => readLine(join(folder, ".git")))?.match(/\bworktrees\/[^/]+\/modules\/(.+)$/s)?.[1];
    const subGitDir = name && join(modules, name);
    if (!subGitDir || !isFolder(subGitDir)) continue;
    writeAtomic(join(folder, ".git"), `gitdir: ${relative(folder, subGitDir)}\n`);
    await git("/", ["config", "--file", join(subGitDir, "config"), "core.worktree", relative(subGitDir, folder)]);
    await linkSubmodules(folder, subGitDir, modules);
  }
}
