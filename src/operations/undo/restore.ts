import { shortId } from "../../git/refs.ts";
import { withLock } from "../../git/workspace_lock.ts";
import { beginIntent, type TrashIntent } from "../../history/journal.ts";
import { readEntry, readTrash, sweptFile, type TrashEntry } from "../../history/trash/entries.ts";
import { damagedEntry, isWhole, putBack } from "../../history/trash/put_back.ts";
import { putFilesBack } from "../../history/trash/replaced_files.ts";
import { clashingBranch, requireValidBranchName } from "../../repository/branch_config.ts";
import { placeFor } from "../../repository/choose_place.ts";
import { baseFolder, folderName, requireFreePlace } from "../../repository/placement.ts";
import { branchTip, refresh, type Repository } from "../../repository/repository.ts";
import { type Failure, GwError, toFailure } from "../../sys/errors.ts";
import { attempt, isOccupied, readText } from "../../sys/files.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { basename, isWithin, resolve } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { recover } from "../recover.ts";

export interface UndoOptions {
  /** A trashed worktree's name or branch, or an entry's id. By default, all that the last command removed. */
  name?: string;
  /** Restores it under this name, on a branch of this name. */
  as?: string;
  dryRun?: boolean;
}

export interface Restored extends Pick<TrashEntry, "id" | "kind" | "name" | "path" | "branch"> {
  /** Rebuildable folders that were deleted to free their space. */
  toRebuild: string[];
  /** What an undo does not reverse, each with the command that does. */
  notes: string[];
  /** Set if it stays in the trash. */
  error?: Failure;
}

/** Entries that gw made in passing. A plain `gw undo` is not about them. */
const INCIDENTAL_COMMANDS = ["add", "undo"];

/**
 * Brings worktrees back from the trash. One that cannot come back has an `error` and does not stop the others.
 * @throws if there is nothing of that name in the trash.
 */
export async function undo(repo: Repository, options: UndoOptions = {}): Promise<Restored[]> {
  const recovered = (options.dryRun ? [] : await recover(repo)).filter((intent) => "entry" in intent);
  // Repeating an undo that was cut short finishes it, and must not go on to an older removal.
  const resumed = recovered.filter(({ name, entry, branch }) =>
    [undefined, name, entry, branch, options.as].includes(options.name) || name === options.as
  );
  const results: Restored[] = resumed.map(({ entry, name, path, branch }) => ({
    id: entry,
    kind: "worktree",
    name,
    path,
    branch,
    toRebuild: [],
    notes: [],
  }));
  const entries = !resumed.length
    ? chooseEntries(repo, options.name)
    : readTrash(repo.workspace).entries.filter(({ batch }) => !options.name && batch === resumed[0]?.batch);
  if (options.as !== undefined && entries.length > 1) {
    throw new GwError(
      "ambiguous",
      `The last command removed ${entries.length} worktrees, and \`--as\` renames one.`,
      "Name it: `gw undo <name> --as <new name>`.",
    );
  }
  for (const [index, entry] of entries.entries()) {
    repo.reporter.progress("Restoring", index, entries.length);
    results.push(await restore(repo, entry, options));
  }
  repo.reporter.progress("Restoring", 1, 1);
  if (!options.dryRun) await refresh(repo);
  return results;
}

function chooseEntries(repo: Repository, name: string | undefined): TrashEntry[] {
  const { entries, damaged } = readTrash(repo.workspace);
  if (name === undefined) {
    const last = entries.find(({ command }) => !INCIDENTAL_COMMANDS.includes(command));
    // Ids start with the time, so a later one that cannot be read may be what the user is after.
    const later = damaged.find((id) => /^\d{14}-/.test(id) && id.slice(0, 14) >= (last?.id.slice(0, 14) ?? ""));
    if (later && !last) throw damagedEntry(repo, later);
    if (later) repo.reporter.warn(damagedEntry(repo, later).message, damagedEntry(repo, later).hint);
    if (last) return entries.filter(({ batch }) => batch === last.batch).reverse();
    throw new GwError("not-found", "There is nothing to undo.", "`gw trash` lists what can be brought back.");
  }
  const matches = entries.filter((entry) =>
    [entry.id, entry.name, entry.branch, entry.path].some((label) =>
      label === name || label === resolve(repo.workspace.cwd, name)
    )
  );
  const match = matches.find(({ command }) => !INCIDENTAL_COMMANDS.includes(command)) ?? matches[0];
  if (match) return [match];
  if (damaged.includes(name)) throw damagedEntry(repo, name);
  const unreadable = damaged.length ? " It may be a damaged entry." : "";
  const hint = `${didYouMean(name, entries.map((entry) => entry.name))}\`gw trash\` lists what is there.`;
  throw new GwError("not-found", `Nothing called '${name}' is in the trash.${unreadable}`, hint);
}

/** Brings one entry back, to its `path`. A failure is given as `error`. */
export async function restore(
  repo: Repository,
  entry: TrashEntry,
  { as, dryRun }: UndoOptions = {},
): Promise<Restored> {
  const { workspace } = repo;
  const { id, kind, name, path, branch } = entry;
  const restored: Restored = { id, kind, name, path, branch, toRebuild: [], notes: notesOn(repo, entry) };
  try {
    await withLock(workspace, async () => {
      if (!readEntry(workspace, id)) {
        throw new GwError(
          "not-found",
          `'${name}' is no longer in the trash.`,
          "`gw list` shows whether it is back already.",
        );
      }
      if (kind === "files") return dryRun || await putFilesBack(repo, entry);
      await refresh(repo);
      const intent = planRestore(repo, entry, as);
      const swept = attempt(() =>
        readText(sweptFile(workspace, id))?.split("\n").filter(Boolean).map((line) => JSON.parse(line))
      );
      Object.assign(restored, {
        name: intent.name,
        path: intent.path,
        branch: intent.branch,
        toRebuild: [...new Set(swept ?? [])],
      });
      if (dryRun) return;
      using claim = beginIntent(workspace, intent);
      await putBack(repo, intent).catch((error) => {
        // With nothing moved there is nothing to finish later, and the entry stays in sight.
        if (isWhole(repo, id)) claim.finish();
        throw error;
      });
      claim.finish();
    });
    return restored;
  } catch (error) {
    return { ...restored, error: toFailure(error) };
  }
}

function planRestore(repo: Repository, entry: TrashEntry, as: string | undefined): TrashIntent {
  if (!isWhole(repo, entry.id)) throw damagedEntry(repo, entry.id);
  if (as !== undefined && entry.branch !== null) requireValidBranchName(as);
  const name = as === undefined ? entry.name : folderName(repo.settings, as);
  const place = as === undefined ? null : placeFor(repo, as, undefined);
  const path = place?.path ?? entry.path;
  const branch = entry.branch && (as ?? entry.branch);
  const obstacle = findObstacle(repo, entry, path, branch);
  if (obstacle) {
    const label = chooseEntries(repo, entry.name)[0]?.id === entry.id ? entry.name : entry.id;
    const otherName = `${name.replaceAll("/", "-")}-restored`;
    const hint = `${cmd`gw undo ${label} --as ${otherName}`} brings it back under another name.`;
    throw new GwError("already-exists", `Cannot restore '${entry.name}': ${obstacle}.`, hint);
  }
  if (place) requireFreePlace(repo.workspace, repo.worktrees, place);
  // A record's name is part of ref names, so it keeps to plain characters.
  const plainId = basename(path).replace(/[^\p{L}\p{N}_-]/gu, "-");
  // The folder may be somewhere else, and still name the old one.
  const recordId = entry.kind === "record" && entry.recordId || plainId;
  return { kind: "undo", name, entry: entry.id, batch: entry.batch, path, branch, recordId };
}

function findObstacle(repo: Repository, entry: TrashEntry, path: string, branch: string | null): string | null {
  if (repo.worktrees.some((other) => other.path === path) || (entry.kind === "worktree" && isOccupied(path))) {
    return `${path} is taken`;
  }
  const base = baseFolder(repo.workspace, repo.settings);
  const around = repo.worktrees.find((other) =>
    isWithin(other.path, path) && !isWithin(other.path, base) && !other.main
  );
  if (around && isWithin(base, around.path)) return `${path} is now inside the worktree '${around.name}'`;
  if (branch === null) return null;
  const holder = repo.worktrees.find((other) => other.branch === branch);
  if (holder) return `the branch '${branch}' is taken by ${holder.path}`;
  if ((branchTip(repo, branch) ?? entry.tip) !== entry.tip) {
    return `the branch '${branch}' is taken: it is now at another commit`;
  }
  const clash = clashingBranch(repo, branch);
  return clash ? `the name '${branch}' is taken by the branch '${clash}'` : null;
}

function notesOn(repo: Repository, { deletedRemote, mergedInto, branch, kind, path, command }: TrashEntry): string[] {
  const notes: string[] = [];
  if (kind === "record") {
    notes.push(
      `Only git's record is back; the folder ${path} was already gone. If it was moved: \`gw repair <new path>\``,
    );
  }
  if (kind === "worktree" && command === "add") notes.push("It was never made ready, so files may be missing from it.");
  if (deletedRemote) {
    const push = cmd`git push ${deletedRemote.remote} ${`${deletedRemote.commit}:refs/heads/${branch}`}`;
    notes.push(`The branch on ${deletedRemote.remote} stays deleted. To bring it back: ${push}`);
  }
  if (mergedInto && mergedInto.before !== mergedInto.after) {
    notes.push(`'${mergedInto.branch}' still has the merged commits. To take them off: ${unmerge(repo, mergedInto)}`);
  }
  return notes;
}

/** Once the target has moved on, a reset would take its later commits too. */
function unmerge(repo: Repository, { branch, before, after }: NonNullable<TrashEntry["mergedInto"]>): string {
  const path = repo.worktrees.find((one) => one.branch === branch && !one.missing)?.path;
  const [start, range] = [shortId(before), `${shortId(before)}..${shortId(after)}`];
  if (branchTip(repo, branch) === after) {
    return path ? cmd`git -C ${path} reset --keep ${start}` : cmd`git branch -f ${branch} ${start}`;
  }
  return path ? cmd`git -C ${path} revert --no-merges ${range}` : `${cmd`git revert --no-merges ${range}`} on it`;
}
