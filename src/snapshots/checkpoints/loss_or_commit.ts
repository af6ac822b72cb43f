// Work that is not uncommitted any more may have been committed, and commits that HEAD has left may have been amended.
// The worktree's reflog tells those from a reset.

import { listBlobsCommittedBy, listRefsWith } from "../../git/read/history.ts";
import { isKnownAncestor, resolveCommit } from "../../git/read/refs.ts";
import { diffTrees, unquotePath } from "../../git/read/trees.ts";
import { isReset, madeCommit, rewroteCommits } from "../../git/storage/activity.ts";
import { readReflog, type ReflogEntry } from "../../git/storage/reflog.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { isBlob, statFile } from "../disk.ts";
import { type Contents, objectOf } from "./contents.ts";
import type { Loss } from "./loss_record.ts";

export async function confirmLoss(
  { path: top, gitDir }: Worktree,
  before: Contents,
  after: Contents,
  suspects: Loss["files"],
): Promise<Pick<Loss, "files" | "commits">> {
  const moves = movesSince(await readReflog(gitDir, "HEAD"), before.head);
  const commits = moves.filter(madeCommit).map(({ commit }) => commit);
  const committed = await listBlobsCommittedBy(top, suspects.length ? commits : []);
  // A commit of the path takes the work along, perhaps edited further, unless it has only the part that was staged.
  const wasCommitted = ({ path, blob }: Loss["files"][number]): boolean =>
    committed.get(path)?.some((one) => one === blob || !before.paths.get(path)?.staged?.map(objectOf).includes(one)) ??
      false;
  const files: Loss["files"] = [];
  for (const suspect of suspects) if (!wasCommitted(suspect) && !await isOnDisk(top, suspect)) files.push(suspect);
  const isRewritten = moves.some(rewroteCommits) && !moves.some((move) => isReset(move) && move.commit !== before.head);
  return { files, commits: !isRewritten && await hasDroppedCommits(top, before, after) };
}

/** Whether the worktree has this very content at its path, be it committed by now, or in a folder that is ignored. */
export async function isOnDisk(top: string, { path, blob }: Loss["files"][number]): Promise<boolean> {
  const info = statFile(`${top}/${path}`);
  return info !== null && await isBlob(`${top}/${path}`, info, blob);
}

/** The entries after the one with which HEAD last came to `commit`. */
function movesSince(log: ReflogEntry[], commit: string | null): ReflogEntry[] {
  const start = log.findLastIndex((entry, at) => entry.commit === commit && log[at - 1]?.commit !== commit);
  return log.slice(start + 1);
}

async function hasDroppedCommits(top: string, { head, branch }: Contents, after: Contents): Promise<boolean> {
  if (!head || head === after.head || (after.head && await isKnownAncestor(top, head, after.head))) return false;
  if (!await isOnNoBranch(top, { head, branch })) return false;
  // A soft or a mixed reset leaves the commits' changes in the files, as when someone squashes them.
  const changed = after.head && await resolveCommit(top, head) && await diffTrees(top, after.head, head);
  return !changed || ![...changed.keys()].every((path) => after.paths.has(unquotePath(path)));
}

/** A detached HEAD is often at a tag or at a remote's commit, so for one of those any ref counts. */
export async function isOnNoBranch(cwd: string, { head, branch }: Pick<Contents, "head" | "branch">): Promise<boolean> {
  return head !== null && !(await listRefsWith(cwd, head, { anyRef: branch === null })).length;
}
