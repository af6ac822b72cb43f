import { deleteDeadLocks, findGitsIn } from "../git/dead_locks.ts";
import { gitDirOf } from "../git/storage/git_dir.ts";
import { findOwnLocks, findSharedLocks } from "../git/storage/locks.ts";
import type { Repository } from "../repository/repository.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { relative } from "../sys/path.ts";
import type { Change } from "./changes/change.ts";
import type { OperationRecord } from "./log/record.ts";

/**
 * Deletes the locks of the git that was changing `refs` or the checkout at `path` when it was killed along with gw.
 * @throws if that git may still be at work.
 */
export async function clearDeadLocks(
  repo: Repository,
  { kind, path }: Change,
  refs: string[],
  { foreignLocks = [] }: OperationRecord,
): Promise<void> {
  const commonDir = repo.workspace.gitDir;
  const gitDir = bestEffort(() => gitDirOf(path)) ?? commonDir;
  const own = findOwnLocks(gitDir, refs);
  const shared = findSharedLocks(gitDir).filter((lock) => !foreignLocks.includes(relative(commonDir, lock)));
  if (kind !== "checkout" && !own.length && !shared.length) return;

  const folders = [path, repo.root, commonDir, ...repo.worktrees.map((one) => one.path)];
  const gits = await findGitsIn(folders);
  const here = gits.find(({ paths }) => paths.includes(path));
  if (here) {
    const message = `git is still at work in ${path} (process ${here.pid}).`;
    throw new GwError("git-locked", message, "Run the command again once it has ended.");
  }

  await deleteDeadLocks([...new Set([...own, ...gits.length ? [] : shared])]);
}
