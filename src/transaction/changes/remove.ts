// A removal moves a worktree into the trash, and a restore moves it out. Each is the other's reversal.

import * as v from "valibot";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { updateRef } from "../../git/write/refs.ts";
import { stopBackgroundHooks } from "../../repository/background.ts";
import { branchEntries } from "../../repository/branch_config.ts";
import { tidyParents } from "../../repository/choose_place.ts";
import { folderProtection } from "../../repository/protection.ts";
import { branchTip, headOf, refresh } from "../../repository/repository.ts";
import { type TrashEntry, trashPath } from "../../repository/trash_manifest.ts";
import { type Worktree, worktreeAround } from "../../repository/worktrees.ts";
import { describeUnsaved } from "../../status/describe.ts";
import { inspectFiles } from "../../status/files.ts";
import { unsavedInSubmodules } from "../../status/submodules.ts";
import { exists } from "../../sys/files.ts";
import { refuse } from "../../sys/guard.ts";
import { basename, dirname } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import {
  damagedEntry,
  describeEntry,
  ENTRY_LABEL,
  type EntryLabel,
  goneFromTrash,
  newLabel,
  readEntry,
  TRASH_REFS,
} from "../trash/entries.ts";
import { putInTrash } from "../trash/put.ts";
import { type Destination, discardEntry, displaceCaches, isWhole, planRestore, putBack } from "../trash/put_back.ts";
import {
  AS_BEFORE,
  asLeft,
  branchRefs,
  type Change,
  type Comparison,
  halfMade,
  type Kind,
  type Locked,
  Obstacle,
  type Reversal,
  worktreeChanged,
} from "./change.ts";
import { editedSince, listUncommitted, movedSince, noteUncommitted, withoutUntouched } from "./later_work.ts";
import { redirectDependents } from "./repoint.ts";

const DESTINATION = v.object({
  name: v.string(),
  path: v.string(),
  branch: v.nullable(v.string()),
  entry: v.string(),
  recordId: v.string(),
});

export const REMOVE = v.object({ kind: v.literal("remove"), ...DESTINATION.entries });

export const RESTORE = v.object({
  kind: v.literal("restore"),
  ...DESTINATION.entries,
  label: ENTRY_LABEL,
  /** Where its HEAD is. */
  commit: v.nullable(v.string()),
  createsBranch: v.boolean(),
});

type RemoveChange = v.InferOutput<typeof REMOVE>;
type RestoreChange = v.InferOutput<typeof RESTORE>;

export interface TrashOptions extends Pick<TrashEntry, "deletedRemote" | "mergedInto"> {
  /** By default a new one, of the operation's command. */
  label?: EntryLabel;
  deleteBranch?: boolean;
  ignored?: string[];
}

/** The one way in which a worktree is removed. It judges nothing, since all of it goes to the trash. */
export async function trashWorktree(
  locked: Locked,
  worktree: Worktree,
  options: TrashOptions = {},
): Promise<TrashEntry> {
  const { transaction, repo } = locked;
  const { name, path, branch } = worktree;
  const recordId = basename(worktree.gitDir);
  const entry = describeEntry(repo, options.label ?? newLabel(transaction), {
    kind: worktree.missing ? "record" : "worktree",
    name,
    path,
    branch,
    tip: branchTip(repo, branch),
    head: headOf(repo, worktree),
    recordId,
    inside: worktreeAround(repo.worktrees, dirname(path))?.name ?? null,
    paths: options.ignored ?? [],
    deletedBranch: options.deleteBranch && branch ? branchEntries(repo.gitConfig, branch) : undefined,
    deletedRemote: options.deletedRemote,
    mergedInto: options.mergedInto,
  });
  await stopBackgroundHooks(worktree);
  await redirectDependents(transaction, worktree);
  transaction.concerns(worktree);
  await transaction.change<RemoveChange>(
    { kind: "remove", name, path, branch, entry: entry.id, recordId },
    entry.deletedBranch ? ["refs", "gitConfig", "worktrees"] : ["worktrees"],
    () => putInTrash(locked, worktree, entry),
  );
  tidyParents(repo, path);
  return entry;
}

/** Brings a worktree out of the trash. `destination` comes from `planRestore`, under the same lock. */
export async function restoreWorktree(locked: Locked, entry: TrashEntry, destination: Destination): Promise<void> {
  const { transaction, repo } = locked;
  const { id, batch, command, incidental, order, removedAt } = entry;
  const { name, path, branch } = destination;
  if (entry.kind === "worktree") await displaceCaches(locked, destination);
  const change: RestoreChange = {
    kind: "restore",
    ...destination,
    label: { id, batch, command, incidental, order, removedAt },
    commit: entry.head,
    createsBranch: branch !== null && entry.tip !== null && !branchTip(repo, branch),
  };
  transaction.concerns({ name, path });
  await transaction.change(change, ["refs", "gitConfig", "worktrees"], async () => {
    await putBack(locked, destination);
    const gitDir = gitDirOf(path);
    if (gitDir) await noteUncommitted(transaction, { path, gitDir });
    await discardEntry(locked, id);
  });
}

function refsOf({ branch, entry }: RemoveChange | RestoreChange): string[] {
  return [...branchRefs(branch), `${TRASH_REFS}/${entry}`];
}

export const removeKind: Kind<RemoveChange> = {
  refs: refsOf,

  async compare(change, reversal) {
    const locked = await reversal.lock();
    const { repo, workspace } = locked;
    if (!reversal.finished) {
      return halfMade(() => putBack(locked, change).then(() => discardEntry(locked, change.entry)));
    }
    const entry = readEntry(workspace, change.entry);
    if (entry) {
      const destination = planRestore(repo, entry);
      return asLeft(() => restoreWorktree(locked, entry, destination));
    }
    if (exists(trashPath(workspace, change.entry))) throw damagedEntry(repo, change.entry);
    if (repo.worktrees.some(({ path }) => path === change.path)) return AS_BEFORE;
    throw goneFromTrash(`'${change.name}'`);
  },

  describe: ({ name }) => `'${name}' comes back from the trash`,
};

export const restoreKind: Kind<RestoreChange> = {
  refs: refsOf,

  async compare(change, reversal) {
    const locked = await reversal.lock();
    const { repo, workspace } = locked;
    const { entry, path, branch, commit, createsBranch } = change;
    // An entry that the user sends back is the newest removal again. Otherwise it has never really been out.
    const label = reversal.stood ? { ...change.label, order: undefined, removedAt: undefined } : change.label;
    const toTrash = (left: ReadonlyMap<string, string | null> | null): Promise<Comparison> =>
      compareWorktree(change, reversal, { left, label, deleteBranch: createsBranch });
    const left = reversal.left(path);
    if (reversal.finished) return await toTrash(left ?? (reversal.isOld ? null : new Map()));

    if (isWhole(repo, entry) && readEntry(workspace, entry)) {
      const ref = `refs/heads/${branch}`;
      const hasBranch = createsBranch && branchTip(repo, branch) !== null && branchTip(repo, branch) === commit;
      return halfMade(async () =>
        hasBranch && await updateRef(repo.root, { ref, before: commit, after: null, reason: "" })
      );
    }
    // What it left is noted once the worktree is usable, and from then on the user may have worked there.
    if (left) await toTrash(left);
    return halfMade(async () => {
      // Half an entry is of no use, so it comes out whole before it goes back in.
      await putBack(locked, change);
      await discardEntry(locked, entry);
      await refresh(repo, path);
      const comparison = await toTrash(null);
      if (comparison.answer !== "as before") await comparison.reverse();
    });
  },

  async abandon({ entry, path }, reversal) {
    if (reversal.left(path)) await discardEntry(await reversal.lock(), entry);
  },

  describe: ({ name }) => `'${name}' goes to the trash`,
};

/**
 * Compares a worktree that a change has brought, and whose reversal moves it to the trash. `left` is what was
 * uncommitted there at the time. If that is not known, its files cannot speak against the reversal.
 */
export async function compareWorktree(
  { kind, name, path, branch, commit }: Change & { name: string; branch: string | null; commit: string | null },
  reversal: Reversal,
  { left, ...options }: TrashOptions & { left: ReadonlyMap<string, string | null> | null },
): Promise<Comparison> {
  const locked = await reversal.lock();
  const { repo } = locked;
  const worktree = repo.worktrees.find((one) => one.path === path);
  if (!worktree || worktree.branch !== branch) throw worktreeChanged(name);
  const protection = folderProtection(repo, worktree);
  if (protection) throw new Obstacle("protected", `'${name}' cannot go: ${protection.reason}.`, protection.hint);
  if (headOf(repo, worktree) !== commit) throw await movedSince(repo.root, name, commit, headOf(repo, worktree));

  const files = worktree.missing ? null : await inspectFiles(path, worktree.gitDir);
  if (files && reversal.heeds("edits")) {
    const edited = left
      ? await withoutUntouched(path, commit, await editedSince(path, await listUncommitted(path, files), left))
      : [];
    const inSubmodules = kind === "add" ? await unsavedInSubmodules(repo, worktree, files.submodules) : [];
    const work = [...edited, ...inSubmodules.map(describeUnsaved)];
    const hint = `Commit it or move it elsewhere; or ${cmd`gw remove --force ${name}`} moves it all to the trash.`;
    if (work.length) {
      refuse(new Obstacle("unsaved-work", `'${name}' holds work that was done since: ${listSome(work)}.`, hint));
    }
  }
  return asLeft(() => trashWorktree(locked, worktree, { ...options, ignored: files?.ignored }));
}
