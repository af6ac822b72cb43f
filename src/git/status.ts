import { fields, git } from "./run.ts";

/** What `git status` found, as paths from the worktree's top. A whole folder ends in a slash. */
export interface FileStatus {
  /** Staged or unstaged. */
  changed: string[];
  conflicted: string[];
  untracked: string[];
  ignored: string[];
}

/**
 * Reads the state of the worktree whose top is `path`, whatever the user's `status.*` settings say, and takes no lock.
 * A submodule counts when its commit differs; with `intoSubmodules`, also when its files do.
 */
export async function readStatus(path: string, intoSubmodules = false): Promise<FileStatus> {
  const output = await git(path, [
    "status",
    "--porcelain=v2",
    "-z",
    "--no-renames",
    "--untracked-files=normal",
    "--ignored=matching",
    `--ignore-submodules=${intoSubmodules ? "none" : "dirty"}`,
    // Naming .git keeps git from climbing to an enclosing repository when this one is broken.
  ], { env: { GIT_OPTIONAL_LOCKS: "0", GIT_DIR: ".git", GIT_WORK_TREE: "." } });
  return parseStatus(output);
}

export function parseStatus(output: string): FileStatus {
  const status: FileStatus = { changed: [], conflicted: [], untracked: [], ignored: [] };
  for (const entry of fields(output, "\0")) {
    const after = (columns: number): string => entry.split(" ").slice(columns).join(" ");
    if (entry[0] === "1") status.changed.push(after(8));
    else if (entry[0] === "u") status.conflicted.push(after(10));
    else if (entry[0] === "?") status.untracked.push(after(1));
    else if (entry[0] === "!") status.ignored.push(after(1));
  }
  return status;
}
