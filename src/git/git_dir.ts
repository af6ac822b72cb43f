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
  const core = text.match(/^[ \t]*\[core\].*(\r?\n(?![ \t]*\[).*)*/gim)?.join("\n") ?? "";
  const line = new RegExp(`^\\s*${name}\\s*=\\s*((?:"(?:\\\\.|[^"\\\\])*"|\\\\.|[^#;\\n])*)`, "gim");
  const value = [...core.matchAll(line)].at(-1)?.[1]?.trim();
  return value?.replace(/\\(.)|"/g, (_, escaped = "") => ({ n: "\n", t: "\t" })[escaped as "n"] ?? escaped) ?? null;
}
