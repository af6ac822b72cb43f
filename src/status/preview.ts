import { describeCommits } from "../git/read/commits.ts";
import { type DiffSubject, writePatch } from "../git/read/diff.ts";
import { listWithAuthors } from "../git/read/history.ts";
import { shortId } from "../git/read/refs.ts";
import type { Scratch } from "../git/read/scratch.ts";
import { readStatus } from "../git/read/status.ts";
import { describeBase } from "../repository/base.ts";
import type { Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { findForks, tipToCompare } from "./compare/forks.ts";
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
    return await readPatch(scratch(), await prepareDiff(scratch(), fork));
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
  const { root, defaultBranch } = repo;
  if (mode !== "diff") return await readLog(root, tip);
  const base = await tipToCompare(repo, describeBase(repo, defaultBranch ?? ""));
  return await readPatch(
    scratch(),
    { cwd: root, range: `${base ?? tip}...${tip}` },
  );
}

async function readLog(cwd: string, tip: string): Promise<Preview> {
  return { commits: (await listWithAuthors(cwd, tip, 100)).map((commit) => ({ ...commit, id: shortId(commit.id) })) };
}

/** Through a file, since a diff can be far larger than is worth reading. */
export async function readPatch(scratch: Scratch, diff: DiffSubject): Promise<Preview> {
  const path = scratch.newFile();
  await writePatch(diff, path);
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(MOST_BYTES);
  return { patch: new TextDecoder().decode(bytes.subarray(0, file.readSync(bytes) ?? 0)).split("\n").slice(0, -1) };
}
