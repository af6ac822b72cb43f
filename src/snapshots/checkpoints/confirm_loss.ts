// Work that is not uncommitted any more may have been committed, and commits that HEAD has left may have been amended.
// The worktree's reflog tells those from a reset.

import { listPathsChangedBy, listRefsWith } from "../../git/read/history.ts";
import { isKnownAncestor } from "../../git/read/refs.ts";
import { diffTrees, unquotePath } from "../../git/read/trees.ts";
import { isReset, madeCommit, rewroteCommits } from "../../git/storage/activity.ts";
import { readReflog, type ReflogEntry } from "../../git/storage/reflog.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { toFailure } from "../../sys/errors.ts";
import { isBlob, statFile } from "../disk.ts";
import type { Contents } from "./contents.ts";
import type { Loss } from "./series.ts";

export async function confirmLoss(
  { path: top, gitDir }: Worktree,
  before: Contents,
  after: Contents,
  suspects: Loss["files"],
): Promise<Pick<Loss, "files" | "commits">> {
  const moves = movesSince(await readReflog(gitDir, "HEAD"), before.head);
  const commits = moves.filter(madeCommit).map(({ commit }) => commit);
  const committed = new Set(suspects.length ? await listPathsChangedBy(top, commits) : []);
  const files: Loss["files"] = [];
  for (const suspect of suspects.filter(({ path }) => !committed.has(path))) {
    if (!await liesAt(top, suspect)) files.push(suspect);
  }
  const isRewritten = moves.some(rewroteCommits) && !moves.some((move) => isReset(move) && move.commit !== before.head);
  return { files, commits: !isRewritten && await hasDroppedCommits(top, before, after) };
}

/** Whether the worktree has this very content at its path, be it committed by now, or in a folder that is ignored. */
export async function liesAt(top: string, { path, blob }: Loss["files"][number]): Promise<boolean> {
  const info = statFile(`${top}/${path}`);
  return info !== null && await isBlob(`${top}/${path}`, info, blob);
}

/** The entries after the one with which HEAD last came to `commit`. */
function movesSince(log: ReflogEntry[], commit: string | null): ReflogEntry[] {
  const arrival = log.findLastIndex((entry, at) => entry.commit === commit && log[at - 1]?.commit !== commit);
  return log.slice(arrival + 1);
}

async function hasDroppedCommits(top: string, { head, branch }: Contents, after: Contents): Promise<boolean> {
  if (!head || head === after.head || (after.head && await isKnownAncestor(top, head, after.head))) return false;
  // A detached HEAD is often at a tag or at a remote's commit, and leaving that drops nothing.
  if ((await listRefsWith(top, head, { anyRef: branch === null })).length) return false;
  // A soft or a mixed reset leaves the commits' changes in the files, as when someone squashes them.
  const changed = after.head && await diffTrees(top, after.head, head).catch((error) => void toFailure(error));
  return !changed || ![...changed.keys()].every((path) => after.paths.has(unquotePath(path)));
}
