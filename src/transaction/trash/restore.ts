import { clashingBranch, requireValidBranchName } from "../../repository/branch_config.ts";
import { placeFor } from "../../repository/choose_place.ts";
import { baseFolder, folderName, requireFreePlace } from "../../repository/placement.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { isOccupied, lstat, readFolder } from "../../sys/files.ts";
import { basename, isWithin, join } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { Obstacle, type Transaction } from "../changes/change.ts";
import { newLabel, readTrash, type TrashEntry } from "./entries.ts";
import { damagedEntry, type Destination, isWhole, putBack } from "./put_back.ts";
import { isRebuildable } from "../../status/rebuildable.ts";
import { trashFiles } from "../changes/files.ts";

/**
 * Where an entry goes back to, under its own name or `as` another.
 * @throws if that place or its branch is taken.
 */
export function planRestore(repo: Repository, entry: TrashEntry, as?: string): Destination {
  if (!isWhole(repo, entry.id)) throw damagedEntry(repo, entry.id);
  if (as !== undefined && entry.branch !== null) requireValidBranchName(as);
  const name = as === undefined ? entry.name : folderName(repo.settings, as);
  const place = as === undefined ? null : placeFor(repo, as, undefined);
  const path = place?.path ?? entry.path;
  const branch = entry.branch && (as ?? entry.branch);
  const obstacle = findObstacle(repo, entry, path, branch);
  if (obstacle) {
    const namesakes = readTrash(repo.workspace).entries.filter(({ name, branch }) =>
      [name, branch].includes(entry.name)
    );
    const label = namesakes.length > 1 ? entry.id : entry.name;
    const otherName = `${name.replaceAll("/", "-")}-restored`;
    const hint = `${cmd`gw undo ${label} --as ${otherName}`} brings it back under another name.`;
    throw new Obstacle("already-exists", `Cannot restore '${entry.name}': ${obstacle}.`, hint);
  }
  if (place) requireFreePlace(repo.workspace, repo.worktrees, place);
  // A record's name is part of ref names, so it keeps to plain characters.
  const plainId = basename(path).replace(/[^\p{L}\p{N}_-]/gu, "-");
  // The folder may be somewhere else, and still name the old one.
  const recordId = entry.kind === "record" && entry.recordId || plainId;
  return { name, entry: entry.id, path, branch, recordId };
}

function findObstacle(repo: Repository, entry: TrashEntry, path: string, branch: string | null): string | null {
  if (
    repo.worktrees.some((other) => other.path === path) ||
    (entry.kind === "worktree" && isOccupied(path) && !holdsOnlyCaches(entry, path))
  ) {
    const inside = repo.worktrees.find((other) => other.path !== path && isWithin(path, other.path));
    return `${path} is taken${inside ? ` by the worktree '${inside.name}'` : ""}`;
  }
  const base = baseFolder(repo.workspace, repo.settings);
  const around = repo.worktrees.find((other) =>
    isWithin(other.path, path) && !isWithin(other.path, base) && !other.main
  );
  // One that lay inside another before goes back there, where git and gw both know of it.
  const wasInside = path === entry.path && around && addedAt(around) <= Date.parse(entry.removedAt);
  if (around && !wasInside && isWithin(base, around.path)) return `${path} is now inside the worktree '${around.name}'`;
  if (branch === null) return null;
  const holder = repo.worktrees.find((other) => other.branch === branch);
  if (holder) return `the branch '${branch}' is taken by ${holder.path}`;
  if ((branchTip(repo, branch) ?? entry.tip) !== entry.tip) {
    return `the branch '${branch}' is taken: it is now at another commit`;
  }
  const clash = clashingBranch(repo, branch);
  return clash ? `the name '${branch}' is taken by the branch '${clash}'` : null;
}

/** Git writes this file of a record once. */
function addedAt({ gitDir }: Worktree): number {
  return lstat(join(gitDir, "commondir"))?.mtime?.getTime() ?? Infinity;
}

/** Whether all that is at `path` is what git ignored in the entry, or can be rebuilt: a dev server's doing, as a rule. */
function holdsOnlyCaches(entry: TrashEntry, path: string, below = ""): boolean {
  return lstat(join(path, below))?.isDirectory === true &&
    readFolder(join(path, below)).every(({ name, isDirectory }) => {
      const inner = join(below, name);
      return isDirectory &&
        (entry.paths.includes(`${inner}/`) || isRebuildable(join(path, inner)) || holdsOnlyCaches(entry, path, inner));
    });
}

/** Brings a worktree out of the trash. Needs the lock, and a `destination` from `planRestore` under it. */
export async function restoreWorktree(
  transaction: Transaction,
  entry: TrashEntry,
  destination: Destination,
): Promise<void> {
  const { repo } = transaction;
  const { id, batch, command, removedAt } = entry;
  const { name, path, branch } = destination;
  if (entry.kind === "worktree" && isOccupied(path)) {
    const caches = readFolder(path).map(({ name }) => name);
    const kept = await trashFiles(repo, newLabel(transaction, "undo"), destination, caches);
    repo.reporter.note(`${listSome(caches)} had appeared in ${path} meanwhile, and is now in the trash as ${kept}.`);
  }
  const createsBranch = branch !== null && entry.tip !== null && !branchTip(repo, branch);
  transaction.concerns({ name, path });
  await transaction.change(
    { kind: "restore", ...destination, label: { id, batch, command, removedAt }, commit: entry.head, createsBranch },
    () => putBack(repo, destination),
  );
}
