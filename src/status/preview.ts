import { describeCommits } from "../git/read/commits.ts";
import { shortId } from "../git/read/refs.ts";
import { fields, git } from "../git/run.ts";
import type { Scratch } from "../git/read/scratch.ts";
import { readStatus } from "../git/read/status.ts";
import { type Repository, tipsOf } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { findForks, newestTip } from "./compare/forks.ts";
import { prepareDiff } from "./compare/work.ts";

export const PREVIEW_MODES = ["status", "diff", "log"] as const;
export type PreviewMode = typeof PREVIEW_MODES[number];

export interface Preview {
  changes?: { mark: "U" | "M" | "?"; file: string }[];
  /** The log also says who made each commit, and when, in ISO 8601. */
  commits?: { id: string; subject: string; author?: string; time?: string }[];
  /** The first lines of a diff. */
  patch?: string[];
}

const MOST_BYTES = 64 * 1024;
const PATCH = ["--compact-summary", "--patch", "--no-color", "--no-ext-diff"];

/** A glance at a worktree: its changed files and last commits, all that it changed since its fork, or its log. */
export async function previewWorktree(
  repo: Repository,
  scratch: () => Scratch,
  worktree: Worktree,
  mode: PreviewMode,
): Promise<Preview> {
  const { path } = worktree;
  if (mode === "log") return await readLog(path, "HEAD");
  if (mode === "diff") {
    const [fork] = await findForks(repo, [worktree]);
    if (!fork || fork.fault) throw fork?.fault;
    const { args, options } = await prepareDiff(scratch(), fork);
    return await readPatch(scratch(), (flags) => git(path, [...args, ...flags], { ...options, offline: true }));
  }
  const [{ conflicted, changed, untracked }, commits] = await Promise.all([
    readStatus(path, true),
    describeCommits(path, "--max-count=8", "--ignore-missing", "HEAD"),
  ]);
  const marked = <Mark extends string>(mark: Mark, files: string[]) => files.map((file) => ({ mark, file }));
  return {
    changes: [...marked("U", conflicted), ...marked("M", changed), ...marked("?", untracked)],
    commits: commits.map(({ id, subject }) => ({ id: shortId(id), subject })),
  };
}

/** The same for a branch at `tip` that has no worktree, and so no status but its log. */
export async function previewBranch(
  repo: Repository,
  scratch: () => Scratch,
  tip: string,
  mode: PreviewMode,
): Promise<Preview> {
  const { root, defaultBranch: name } = repo;
  if (mode !== "diff") return await readLog(root, tip);
  const base = await newestTip(repo, { name, tips: tipsOf(repo, name) });
  return await readPatch(
    scratch(),
    (flags) => git(root, ["diff", `${base ?? tip}...${tip}`, ...flags], { offline: true }),
  );
}

async function readLog(cwd: string, tip: string): Promise<Preview> {
  const format = ["--no-commit-header", "--encoding=UTF-8", "--format=%H%x00%cI%x00%an%x00%s"];
  const output = await git(cwd, ["rev-list", ...format, "--max-count=100", "--ignore-missing", tip, "--"]);
  return {
    commits: fields(output).map((line) => {
      const [id = "", time, author, subject = ""] = line.split("\0");
      return { id: shortId(id), time, author, subject };
    }),
  };
}

/** Through a file, since a diff can be far larger than is worth reading. */
async function readPatch(scratch: Scratch, diff: (flags: string[]) => Promise<string>): Promise<Preview> {
  const path = scratch.newFile();
  await diff([...PATCH, `--output=${path}`]);
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(MOST_BYTES);
  return { patch: new TextDecoder().decode(bytes.subarray(0, file.readSync(bytes) ?? 0)).split("\n").slice(0, -1) };
}
