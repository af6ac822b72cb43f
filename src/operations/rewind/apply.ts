import { ScratchIndex } from "../../git/read/scratch_index.ts";
import { SUBMODULE_MODE } from "../../git/storage/index_file.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { objectOf } from "../../snapshots/checkpoints/contents.ts";
import { blobFolder } from "../../snapshots/checkpoints/folder.ts";
import { findInPlaceOfParents, isLink } from "../../snapshots/disk.ts";
import { GwError } from "../../sys/errors.ts";
import { bestEffort } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { replaceFiles } from "../../transaction/changes/files.ts";
import { moveFreeBranch } from "../../transaction/changes/ref.ts";
import { resetIndex } from "../../transaction/changes/reset.ts";
import { newLabel } from "../../transaction/trash/entries.ts";
import type { FileToWrite, RewindPlan } from "./plan.ts";

/** Gives the id of the trash entry that has got the work which was in the way. */
export async function applyRewind(
  transaction: Transaction,
  worktree: Worktree,
  plan: RewindPlan,
): Promise<string | null> {
  const { repo } = transaction;
  const { name, path } = worktree;
  const { now, to, write, remove, index } = plan;
  const blobs = blobFolder(repo.workspace);
  const staged = index.flatMap(({ after }) => after.entries).filter((entry) => !entry.startsWith(SUBMODULE_MODE));
  const kept = await blobs.measure([...staged, ...write.map(({ entry }) => entry)].map(objectOf));
  const gone = write.filter(({ isRaw, entry }) => isRaw && !kept.has(objectOf(entry))).map((file) => file.path);
  if (gone.length) {
    const message = `The copy that gw kept of ${listSome(gone)} is damaged or gone, so nothing was changed.`;
    throw new GwError("damaged", message, "Name the other files after `--`, or choose another checkpoint.");
  }
  await blobs.giveToRepository([...new Set(staged.map(objectOf))].filter((blob) => kept.has(blob)));

  const reason = "branch: Created from a checkpoint";
  if (to.newBranch) {
    const beyond = to.head ?? undefined;
    await moveFreeBranch(transaction, { branch: to.newBranch, before: null, after: plan.head, reason, beyond });
  }
  const tip = branchTip(repo, to.branch);
  if (to.branch !== null && to.branch !== now.branch && to.head !== tip) {
    const move = { branch: to.branch, before: tip, after: to.head, beyond: now.head ?? undefined };
    await moveFreeBranch(transaction, { ...move, reason: tip ? `reset: moving to ${to.head}` : reason });
  }

  // The work that is replaced gets a trash entry of its own, so that the user can have just that back.
  const displacing = write.filter(({ displaces }) => displaces);
  const trash = await putFiles(transaction, worktree, displacing);
  await putFiles(transaction, worktree, write.filter(({ displaces }) => !displaces), remove);
  const [before, after] = [{ branch: now.branch, head: now.head }, { branch: to.branch, head: to.head }];
  await resetIndex(transaction, { name, path, before, after, index }, write.map((file) => file.path));
  return trash;
}

/** Gives the id of the trash entry for what was in the way. Null if there was nothing to do. */
async function putFiles(
  transaction: Transaction,
  worktree: Worktree,
  files: FileToWrite[],
  remove: string[] = [],
): Promise<string | null> {
  if (!files.length && !remove.length) return null;
  const written = files.map(({ path }) => path);
  const inPlaceOfParent = findInPlaceOfParents(worktree.path);
  // Even a folder makes way for a file that comes back. What lies behind a symlink is not the worktree's.
  const removed = [...remove, ...written].filter((path) => !inPlaceOfParent(path));
  // A plain `gw undo` stays about removals.
  const label = newLabel(transaction, { incidental: true });
  await replaceFiles(
    transaction,
    worktree,
    { written, removed, label },
    () => writeFiles(transaction.repo, worktree.path, files),
  );
  return label.id;
}

/** Whatever was in the way of these files must have been moved to the trash already. */
async function writeFiles(repo: Repository, top: string, files: FileToWrite[]): Promise<void> {
  const byBlob = Map.groupBy(files.filter(({ isRaw }) => isRaw), ({ entry }) => objectOf(entry));
  for await (const [blob, bytes] of blobFolder(repo.workspace).read(byBlob.keys())) {
    for (const { path, entry } of byBlob.get(blob) ?? []) {
      const [target, mode] = [join(top, path), parseInt(entry, 8)];
      Deno.mkdirSync(dirname(target), { recursive: true });
      if (isLink(mode)) Deno.symlinkSync(new TextDecoder().decode(bytes), target);
      else {
        Deno.writeFileSync(target, bytes, { createNew: true, mode: 0o600 });
        // Some file systems have no modes.
        bestEffort(() => Deno.chmodSync(target, mode & 0o7777));
      }
    }
  }
  const committed = files.filter(({ isRaw }) => !isRaw);
  if (!committed.length) return;
  using index = new ScratchIndex(top);
  await index.setEntries(
    committed.map(({ path, entry }) => ({ path, mode: entry.slice(0, 6), object: objectOf(entry) })),
  );
  await index.checkOutInto(top);
}
