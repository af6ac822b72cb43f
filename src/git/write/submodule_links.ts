import { bestEffort, exists, readLine } from "../../sys/files.ts";
import { join, relative } from "../../sys/path.ts";
import { deleteDrafts, writeAtomic } from "../../sys/write_atomic.ts";
import { git } from "../run.ts";
import { readFormat } from "../storage/format.ts";
import { gitDirsBelow } from "../storage/modules.ts";

/** Points a submodule's folder and its git folder at each other by relative paths, as git does. */
export async function linkSubmodule(path: string, gitDir: string): Promise<void> {
  deleteDrafts(join(path, ".git"));
  writeAtomic(join(path, ".git"), `gitdir: ${relative(path, gitDir)}\n`);
  // A sparse checkout moves the setting to the second file, which wins.
  for (const file of ["config", "config.worktree"].map((name) => join(gitDir, name)).filter(exists)) {
    await git("/", ["config", "--file", file, "core.worktree", relative(gitDir, path)]);
  }
}

/**
 * Mends the links of all submodules after the worktree at `top` or its record has moved. The index is not asked, since
 * it does not list a submodule that another branch has left behind.
 */
export async function relinkSubmodules(top: string, record: string): Promise<void> {
  const modules = join(record, "modules");
  const nameIn = (folder: string): string | undefined =>
    bestEffort(() => readLine(join(folder, ".git")))?.match(/\bworktrees\/[^/]+\/modules\/(.+)$/s)?.[1];
  for (const gitDir of gitDirsBelow(modules)) {
    // The stale link still ends in the submodule's path below the worktree.
    const parts = readFormat(gitDir).worktree?.split("/").filter((part) => part !== "..") ?? [];
    const path = parts.map((_, from) => join(top, ...parts.slice(from)))
      .find((folder) => nameIn(folder) === relative(modules, gitDir));
    if (path) await linkSubmodule(path, gitDir);
  }
}
