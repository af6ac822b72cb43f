import { findLocks } from "../git/storage/locks.ts";
import { gitDirOf } from "../git/storage/git_dir.ts";
import { type Change, refsOf } from "./changes/kinds.ts";
import type { Reversal } from "./changes/change.ts";
import { TRASH_REFS } from "./trash/entries.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort, deleteTree, lstat } from "../sys/files.ts";
import { pause } from "../sys/interrupt.ts";
import { isWithin } from "../sys/path.ts";
import { listProcesses } from "../sys/processes.ts";

/**
 * Deletes the locks of the git that was making `change` when it was killed along with gw.
 * @throws if that git may still be at work.
 */
export async function clearDeadLocks(change: Change, { transaction: { repo }, record }: Reversal): Promise<void> {
  const { path } = change;
  const refs = [
    ...refsOf(change),
    ...change.kind === "remove" || change.kind === "restore" ? [`${TRASH_REFS}/${change.entry}`] : [],
  ];
  const { own, shared } = findLocks(bestEffort(() => gitDirOf(path)) ?? repo.workspace.gitDir, refs);
  if (change.kind !== "checkout" && !own.length && !shared.length) return;
  const folders = [path, repo.root, repo.workspace.gitDir, ...repo.worktrees.map((one) => one.path)];
  const gits = (await listProcesses((cwd) => folders.some((folder) => isWithin(folder, cwd))))
    .filter(({ name }) => name.startsWith("git"));
  const here = gits.find(({ cwd }) => cwd === path);
  if (here) {
    const message = `git is still at work in ${path} (process ${here.pid}).`;
    throw new GwError("git-locked", message, "Run the command again once it has ended.");
  }
  const timeOf = (lock: string): number => lstat(lock)?.mtime?.getTime() ?? Infinity;
  const locks = [...own, ...gits.length ? [] : shared.filter((lock) => timeOf(lock) >= Date.parse(record.time) - 1000)];
  // An editor's own git may hold one for a moment.
  if (locks.length) await pause(200);
  for (const lock of locks) if (Date.now() - timeOf(lock) >= 190) deleteTree(lock);
}
