import { gitDirOf } from "../git/storage/git_dir.ts";
import { findOwnLocks, findSharedLocks } from "../git/storage/locks.ts";
import type { Repository } from "../repository/repository.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort, deleteTree, lstat, unlessMissing } from "../sys/files.ts";
import { pause } from "../sys/interrupt.ts";
import { isWithin, relative } from "../sys/path.ts";
import { listProcesses } from "../sys/processes.ts";
import type { Change } from "./changes/change.ts";
import type { OperationRecord } from "./log/record.ts";

/** An editor's own git may hold a lock for a moment. */
const PATIENCE_MS = 200;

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
  const gits = (await listProcesses((cwd) => folders.some((folder) => isWithin(folder, cwd))))
    .filter(({ name }) => name.startsWith("git"));
  const here = gits.find(({ cwd }) => cwd === path);
  if (here) {
    const message = `git is still at work in ${path} (process ${here.pid}).`;
    throw new GwError("git-locked", message, "Run the command again once it has ended.");
  }

  // While a lock is open here, no new file can get its inode, so one that was taken afresh is told from a dead one.
  using cleanup = new DisposableStack();
  const locks = [...new Set([...own, ...gits.length ? [] : shared])].flatMap((lock) => {
    const file = cleanup.use(unlessMissing(() => Deno.openSync(lock)));
    return file ? [{ lock, inode: file.statSync().ino }] : [];
  });
  if (locks.length) await pause(PATIENCE_MS);
  for (const { lock, inode } of locks) if (lstat(lock)?.ino === inode) deleteTree(lock);
}
