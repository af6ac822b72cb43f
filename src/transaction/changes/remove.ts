// Reverses the changes that make a worktree come or go. Each needs the lock and a fresh repository.
import { tryGit } from "../../git/run.ts";
import { statePath } from "../../git/storage/workspace.ts";
import type { ChangeOf } from "./kinds.ts";
import { worktreeChanged } from "./move.ts";
import { Obstacle, type Reversal, type Transaction } from "./change.ts";
import { editedSince } from "../log/record.ts";
import { movedSince } from "./ref.ts";
import { dropEntry, newLabel, readEntry, trashPath } from "../trash/entries.ts";
import { type TrashOptions, trashWorktree } from "../trash/put.ts";
import { damagedEntry, isWhole, putBack } from "../trash/put_back.ts";
import { goneFromTrash } from "./files.ts";
import { planRestore, restoreWorktree } from "../trash/restore.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { folderProtection } from "../../repository/protection.ts";
import { headOf, refresh } from "../../repository/repository.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { describeUnsaved } from "../../status/describe.ts";
import { inspectFiles } from "../../status/files.ts";
import { unsavedInSubmodules } from "../../status/submodules.ts";
import { isDiskFull } from "../../sys/errors.ts";
import { deleteTree, exists, readFolder } from "../../sys/files.ts";
import { isWithin, join } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";

export async function reverseRemove(
  change: ChangeOf<"remove">,
  { transaction, finished, dryRun }: Reversal,
): Promise<boolean> {
  const { repo } = transaction;
  if (!finished) return await putBack(repo, change).then(() => true);
  const entry = readEntry(repo.workspace, change.entry);
  if (!entry) {
    if (exists(trashPath(repo.workspace, change.entry))) throw damagedEntry(repo, change.entry);
    if (repo.worktrees.some(({ path }) => path === change.path)) return false;
    throw goneFromTrash(`'${change.name}'`);
  }
  const destination = planRestore(repo, entry);
  if (!dryRun) await restoreWorktree(transaction, entry, destination);
  return true;
}

export async function reverseRestore(change: ChangeOf<"restore">, reversal: Reversal): Promise<boolean> {
  const { repo } = reversal.transaction;
  if (!reversal.finished) {
    if (isWhole(repo, change.entry) && readEntry(repo.workspace, change.entry)) {
      if (change.createsBranch) {
        await tryGit(repo.root, ["update-ref", "-d", `refs/heads/${change.branch}`, change.commit ?? ""]);
      }
      return false;
    }
    // Half an entry is of no use, so it comes out whole before it goes back in.
    await putBack(repo, change);
    await refresh(repo);
  }
  // Redone by the user, it is the newest removal again.
  const label = { ...change.label, removedAt: reversal.occasion === "undo" ? undefined : change.label.removedAt };
  return await takeAway(change, reversal, { label, deleteBranch: change.createsBranch });
}

export async function reverseAdd(change: ChangeOf<"add">, reversal: Reversal): Promise<boolean> {
  const { transaction, occasion } = reversal;
  const { repo } = transaction;
  const worktree = repo.worktrees.find(({ path }) => path === change.path);
  if (worktree && !isIncomplete(worktree)) {
    return await takeAway(change, reversal, { label: newLabel(transaction, "undo") });
  }
  if (!worktree && reversal.finished && occasion === "undo") throw worktreeChanged(change.name);
  const head = worktree ? headOf(repo, worktree) : null;
  // Until git has written HEAD, it is all zeros.
  const hasNewCommits = ![change.commit, null].includes(head) && /[^0]/.test(head ?? "") &&
    (change.commit !== null || worktree?.branch !== null);
  const isTemporary = isWithin(statePath(repo.workspace), change.path);
  if (hasNewCommits && !isTemporary && occasion !== "roll-back" && reversal.finished) {
    throw await movedSince(repo.root, change.name, change.commit, head);
  }
  if (reversal.dryRun) return true;
  if (worktree) {
    // After a crash, someone may have worked in it. gw's own temporary worktree is nobody's.
    const mayDelete = occasion === "roll-back" && !hasNewCommits;
    if (isTemporary || (mayDelete && !exists(join(worktree.gitDir, "index")))) deleteUnready(worktree);
    else await trashUnready(transaction, worktree, mayDelete);
  }
  tidyParents(repo, change.path);
  return true;
}

function deleteUnready({ missing, path, gitDir }: Worktree): void {
  if (!missing) deleteTree(path);
  deleteTree(gitDir);
}

/** Moves a worktree that an operation put there to the trash, unless work has been done in it since. */
async function takeAway(
  change: ChangeOf<"add" | "restore">,
  reversal: Reversal,
  options: TrashOptions,
): Promise<boolean> {
  const { transaction, record, dryRun, occasion } = reversal;
  const { repo } = transaction;
  const { name, path, branch, commit } = change;
  const worktree = repo.worktrees.find((one) => one.path === path);
  if (!worktree || worktree.branch !== branch) throw worktreeChanged(name);
  const protection = folderProtection(repo, worktree);
  if (protection) throw new Obstacle("protected", `'${name}' cannot go: ${protection.reason}.`, protection.hint);
  if (headOf(repo, worktree) !== commit) throw await movedSince(repo.root, name, commit, headOf(repo, worktree));
  const files = worktree.missing ? null : await inspectFiles(path, worktree.gitDir);
  const isCutShort = change.kind === "restore" && !reversal.finished;
  if (files && occasion !== "roll-back" && !isCutShort) {
    const inside = (file: string): string[] =>
      file.endsWith("/")
        ? readFolder(join(path, file)).flatMap(({ name, isDirectory }) =>
          inside(`${file}${name}${isDirectory ? "/" : ""}`)
        )
        : [file];
    const edited = editedSince(
      path,
      [...files.conflicted, ...files.changed, ...files.untracked.flatMap(inside)],
      record,
    );
    const inSubmodules = change.kind === "add" ? await unsavedInSubmodules(repo, worktree, files.submodules) : [];
    if (edited.length || inSubmodules.length) {
      const what = listSome([...edited, ...inSubmodules.map(describeUnsaved)]);
      const hint = `Commit it or move it elsewhere; or ${cmd`gw remove --force ${name}`} moves it all to the trash.`;
      throw new Obstacle("unsaved-work", `'${name}' holds work that was done since: ${what}.`, hint);
    }
  }
  if (!dryRun) await trashWorktree(transaction, worktree, { ...options, ignored: files?.ignored });
  return true;
}

async function trashUnready(transaction: Transaction, worktree: Worktree, mayDelete: boolean): Promise<void> {
  const label = newLabel(transaction, "add");
  const inEntry = (...parts: string[]): string => trashPath(transaction.repo.workspace, label.id, ...parts);
  try {
    await trashWorktree(transaction, worktree, { label });
  } catch (error) {
    if (!mayDelete || !isDiskFull(error)) throw error;
    deleteUnready(worktree);
    return void await dropEntry(transaction.repo.workspace, label.id);
  }
  // The processes that took these locks are gone.
  for (const lock of ["locked", "index.lock"]) deleteTree(inEntry("record", lock));
  if (mayDelete) return;
  const hint = `If you had begun to work in it, ${cmd`gw undo ${label.id}`} brings it back.`;
  transaction.repo.reporter.warn(`'${worktree.name}' was never made ready, and is now in the trash.`, hint);
}
