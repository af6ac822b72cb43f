import { describeCommits } from "../git/commits.ts";
import { shortId } from "../git/refs.ts";
import { readStatus } from "../git/status.ts";

export interface Preview {
  changes: { mark: "U" | "M" | "?"; file: string }[];
  commits: { id: string; subject: string }[];
}

/** A glance at the worktree at `path`: its changed files and its last commits. */
export async function previewWorktree(path: string): Promise<Preview> {
  const [{ conflicted, changed, untracked }, commits] = await Promise.all([
    readStatus(path, true),
    describeCommits(path, "--max-count=8", "--ignore-missing", "HEAD"),
  ]);
  const marked = (mark: Preview["changes"][number]["mark"], files: string[]) => files.map((file) => ({ mark, file }));
  return {
    changes: [...marked("U", conflicted), ...marked("M", changed), ...marked("?", untracked)],
    commits: commits.map(({ id, subject }) => ({ id: shortId(id), subject })),
  };
}
