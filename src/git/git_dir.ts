import { attempt, exists, isFolder, readLine, readText, realPath } from "../sys/files.ts";
import { join, resolve } from "../sys/path.ts";

/** The git folder that `<folder>/.git` is or points to, which may be missing; null if there is no `.git`. */
export function gitDirOf(folder: string): string | null {
  const dotGit = join(folder, ".git");
  if (isFolder(dotGit)) return exists(join(dotGit, "HEAD")) ? realPath(dotGit) : null;
  const pointer = attempt(() => readLine(dotGit));
  return pointer?.startsWith("gitdir: ") ? realPath(resolve(folder, pointer.slice("gitdir: ".length))) : null;
}

export function isGitDir(folder: string): boolean {
  return attempt(() => ["HEAD", "objects", "refs"].every((name) => exists(join(folder, name)))) ?? false;
}

/** Reads a plain `core.*` value without starting git, for the two that say where a repository's files are. */
export function readCoreSetting(gitDir: string, name: "bare" | "worktree"): string | null {
  const text = ["config", "config.worktree"].map((file) => readText(join(gitDir, file)) ?? "").join("\n");
  let section = "";
  let value: string | undefined;
  // Line by line, since patterns that ignore case are slow to compile, and every command comes here.
  for (const line of text.split("\n").map((line) => line.trim())) {
    const equals = line.indexOf("=");
    if (line[0] === "[") section = line.slice(1, line.indexOf("]")).toLowerCase();
    else if (section === "core" && equals > 0 && line.slice(0, equals).trim().toLowerCase() === name) {
      value = line.slice(equals + 1).match(/^(?:"(?:\\.|[^"\\])*"|\\.|[^#;])*/)?.[0].trim();
    }
  }
  return value?.replace(/\\(.)|"/g, (_, escaped = "") => ({ n: "\n", t: "\t" })[escaped as "n"] ?? escaped) ?? null;
}

export function isWorktreeTop(folder: string): boolean {
  const gitDir = gitDirOf(folder);
  if (!gitDir) return false;
  return exists(join(gitDir, "commondir")) || (isGitDir(gitDir) && readCoreSetting(gitDir, "bare") !== "true");
}
