// What a rewind writes. A checkpoint lists only the paths that were not as in its HEAD, and so does the reading of the
// present, so the trees of those two commits tell the rest.

import { type IndexState, isSameInIndex, NOT_IN_INDEX, readIndexStates } from "../../git/read/index_states.ts";
import { listTree } from "../../git/read/trees.ts";
import { isEmptyBlob, SUBMODULE_MODE } from "../../git/storage/index_file.ts";
import { operationUnderWay } from "../../git/storage/operation.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { restoreHead } from "../../snapshots/checkpoints/commits.ts";
import { type Contents, objectOf, type PathState } from "../../snapshots/checkpoints/contents.ts";
import { contentsOf } from "../../snapshots/checkpoints/series.ts";
import { findInPlaceOfParents, gitModeOf, isBlob, isLink, statFile } from "../../snapshots/disk.ts";
import { isOccupied } from "../../sys/files.ts";
import { ancestors, dirname } from "../../sys/path.ts";
import type { Reset } from "../../transaction/changes/reset.ts";
import { chooseDestination, type Destination } from "./destination.ts";
import { type Moment, readPresent } from "./timelines.ts";

export interface FileToWrite {
  path: string;
  /** `<mode> <blob>`. */
  entry: string;
  /** The checkpoint has its very bytes and mode. Otherwise it was as committed, and git writes it. */
  isRaw: boolean;
  /** What lies in its way and is not as committed: a file, a folder in its place, or a file in a parent's place. */
  displaces?: string;
}

export interface RewindPlan {
  now: Contents;
  to: Destination;
  write: FileToWrite[];
  /** Committed files that the checkpoint had deleted, or that go with the commit which HEAD leaves. */
  remove: string[];
  index: Reset["index"];
  /** Files that later commits have changed, and that are left alone. */
  spared: string[];
  /** Files that later commits have changed, and that are written all the same. */
  reverted: string[];
  /**
   * The merge, rebase or the like that has begun since. Of the checkpoint, only what was uncommitted then comes back.
   */
  underWay: string | null;
  /** The checkpoint's HEAD, unless neither git nor gw has that commit any more. */
  head: string | null;
}

/** How much of a checkpoint comes back. By default, all. */
export interface Scope {
  /** Only these files and folders, as paths from the worktree's top. HEAD then stays where it is. */
  only?: string[];
  /** The paths whose work was lost. Any other that later commits have changed is left alone. */
  lostPaths?: string[];
}

type Tree = ReadonlyMap<string, string>;
/** The trees of the checkpoint's HEAD, of the present one, and of the one that the rewind ends at. */
type Trees = Record<"old" | "present" | "next", Tree>;

export function changesAnything({ now, to, write, remove, index }: RewindPlan): boolean {
  return write.length + remove.length + index.length > 0 || to.newBranch !== null || to.head !== now.head ||
    to.branch !== now.branch;
}

/** Whether `path` is one of `only`, or lies in one. They are paths from the worktree's top, which is "". */
export function isAmong(path: string, only: string[]): boolean {
  return only.some((one) => one === "" || path === one || path.startsWith(`${one}/`));
}

/**
 * Plans rewinds of one worktree as it was read. Choosing a checkpoint may try hundreds, so git is asked each thing
 * once.
 */
export class Planner {
  readonly #answers = new Map<string, Promise<unknown>>();
  readonly #inPlaceOfParent: (path: string) => string | null;

  private constructor(
    private readonly repo: Repository,
    private readonly worktree: Worktree,
    readonly now: Contents,
    private readonly index: Map<string, IndexState>,
  ) {
    this.#inPlaceOfParent = findInPlaceOfParents(worktree.path);
  }

  static async read(repo: Repository, worktree: Worktree, series: string): Promise<Planner> {
    const now = await readPresent(repo.workspace, worktree, series);
    return new Planner(repo, worktree, now, await readIndexStates(worktree.path));
  }

  async plan({ timeline, checkpoint }: Moment, { only, lostPaths }: Scope = {}): Promise<RewindPlan> {
    const { repo, worktree, now } = this;
    const { branch, paths } = contentsOf(timeline.series, checkpoint);
    const head = await this.#once(`head ${checkpoint.head}`, () => restoreHead(repo, checkpoint.head));
    const to = await this.#once(
      `to ${branch} ${head} ${!only}`,
      () => chooseDestination(repo, worktree, now, { branch, head: only ? null : head }),
    );
    const trees = {
      old: await this.treeOf(head),
      present: await this.treeOf(now.head),
      next: await this.treeOf(to.head),
    };
    // Putting committed files back would quietly take the other side's changes out of a merge.
    const operation = operationUnderWay(worktree.gitDir);
    const isOwnOperation = operation === checkpoint.operation && head === now.head;
    const underWay = only || isOwnOperation || operation === "bisecting" ? null : operation;
    const plan: RewindPlan = { now, to, head, underWay, write: [], remove: [], index: [], spared: [], reverted: [] };

    const movesHead = to.head !== now.head;
    const hasMovedOn = !movesHead && head !== now.head && !to.newBranch;
    const lost = lostPaths && new Set(lostPaths);
    const wanted = new Map<string, IndexState>();
    const committed = underWay ? [] : [trees.old, ...movesHead ? [trees.present, trees.next] : []];
    for (const path of new Set([paths, ...committed].flatMap((some) => [...some.keys()]))) {
      // Deno cannot reach a file whose name is not UTF-8.
      if ((only && !isAmong(path, only)) || path.includes("\uFFFD")) continue;
      const file = await this.#planFile(path, paths.get(path), trees);
      const isCommittedSince = hasMovedOn && trees.old.get(path) !== trees.present.get(path);
      if (isCommittedSince && lost && !lost.has(path)) {
        if (file) plan.spared.push(path);
        continue;
      }
      if (file === "remove") plan.remove.push(path);
      else if (file) plan.write.push(file);
      if (file && isCommittedSince) plan.reverted.push(path);
      const entry = this.#planEntry(path, paths.get(path), trees, movesHead);
      if (entry) wanted.set(path, entry);
    }
    // A later commit may have a file where the checkpoint has a folder, or the other way round. The checkpoint wins.
    const has = (path: string): boolean => paths.has(path) ? paths.get(path)?.file !== null : trees.old.has(path);
    const blocksFile = findClashes(movesHead ? [...paths.keys(), ...trees.old.keys()].filter(has) : []);
    plan.write = plan.write.filter(({ path }) => has(path) || !blocksFile(path));
    plan.index = this.#changesOfIndex(wanted, (path) => paths.get(path)?.staged !== undefined);
    return plan;
  }

  /**
   * Null if the file stays as it is. What the checkpoint has at the path decides:
   * - a file, kept or committed: that is written, unless it is there already;
   * - a deletion: the file goes, if it is still the committed version that was deleted;
   * - nothing: the file follows HEAD to its new commit, unless it holds work.
   */
  async #planFile(
    path: string,
    state: PathState | undefined,
    { old, present, next }: Trees,
  ): Promise<FileToWrite | "remove" | null> {
    if (state?.leftOut || this.#isOutsideSparse(path, state)) return null;
    const isListedNow = this.now.paths.has(path);
    const isAsCommitted = this.#isAsCommitted(path, present);
    const entry = state ? state.file : old.get(path) ?? (!isListedNow || isAsCommitted ? next.get(path) : null);
    if (!entry) {
      const isChangedSince = state && old.get(path) !== present.get(path);
      return isAsCommitted && !isChangedSince && this.#statFile(path) ? "remove" : null;
    }
    if (entry.startsWith(SUBMODULE_MODE) || (!state && !isListedNow && present.get(path) === entry)) return null;
    const file = { path, entry, isRaw: state !== undefined };
    return await this.#hasAlready(file) ? null : { ...file, displaces: this.#workInTheWay(path, present) };
  }

  /**
   * What was staged is staged again. Any other path is as in the commit that HEAD ends at, so that the next commit does
   * not quietly take back those made since. Null if the entry stays as it is.
   */
  #planEntry(path: string, state: PathState | undefined, { old, next }: Trees, movesHead: boolean): IndexState | null {
    const isKnown = state ? !state.leftOut : old.has(path);
    if (!isKnown && (!movesHead || this.now.paths.get(path)?.staged)) return null;
    const entries = state?.staged ?? (next.has(path) ? [`${next.get(path)} 0`] : []);
    const mark = this.#isOutsideSparse(path, state) ? "skip-worktree" : markOf(state, old.has(path));
    const fits = mark === "intent-to-add" ? !entries.length : entries.length === 1;
    return { entries, mark: fits ? mark : undefined };
  }

  #isOutsideSparse(path: string, state: PathState | undefined): boolean {
    return !state && this.index.get(path)?.mark === "skip-worktree" && !this.now.paths.has(path);
  }

  treeOf(commit: string | null): Promise<Tree> {
    return this.#once(`tree ${commit}`, async () => commit ? await listTree(this.repo.root, commit) : new Map());
  }

  #once<T>(question: string, ask: () => Promise<T>): Promise<T> {
    if (!this.#answers.has(question)) this.#answers.set(question, ask());
    return this.#answers.get(question) as Promise<T>;
  }

  #statFile(path: string): Deno.FileInfo | null {
    return this.#inPlaceOfParent(path) ? null : statFile(`${this.worktree.path}/${path}`);
  }

  #isAsCommitted(path: string, tree: Tree): boolean {
    const [state, committed] = [this.now.paths.get(path), tree.get(path)];
    return committed !== undefined && (!state || objectOf(state.file ?? "") === objectOf(committed));
  }

  #workInTheWay(path: string, tree: Tree): string | undefined {
    const found = this.#inPlaceOfParent(path) ?? (isOccupied(`${this.worktree.path}/${path}`) ? path : undefined);
    return found && this.#isAsCommitted(found, tree) ? undefined : found;
  }

  async #hasAlready({ path, entry, isRaw }: FileToWrite): Promise<boolean> {
    const info = this.#statFile(path);
    const mode = info?.mode ?? 0;
    if (!info || !entry.startsWith(`${isRaw && !isLink(mode) ? mode.toString(8) : gitModeOf(mode)} `)) return false;
    const known = this.now.paths.get(path);
    if (known) return objectOf(known.file ?? "") === objectOf(entry);
    return await isBlob(`${this.worktree.path}/${path}`, info, objectOf(entry));
  }

  /** An entry also goes if it clashes with one that `wasStaged`, or with one that is new to the index. */
  #changesOfIndex(wanted: Map<string, IndexState>, wasStaged: (path: string) => boolean): Reset["index"] {
    const added = (): string[] =>
      [...wanted].filter(([path, { entries, mark }]) => (entries.length || mark) && !this.index.has(path)).map((
        [path],
      ) => path);
    const blocksStaged = findClashes(
      [...wanted].filter(([path, { entries }]) => entries.length && wasStaged(path)).map(([path]) => path),
    );
    for (const path of added().filter(blocksStaged)) wanted.set(path, NOT_IN_INDEX);
    for (const path of this.index.keys().filter(findClashes(added()))) wanted.set(path, NOT_IN_INDEX);
    return [...wanted].filter(([file, after]) => !isSameInIndex(this.index.get(file), after))
      .map(([file, after]) => ({ file, before: this.index.get(file) ?? NOT_IN_INDEX, after }));
  }
}

/** Once a file that was only meant to be added is deleted, `git status` tells of it as of a committed one. */
function markOf(state: PathState | undefined, isCommitted: boolean): IndexState["mark"] {
  const isIntentToAdd = !isCommitted && !state?.staged && !state?.file && isEmptyBlob(state?.committed ?? "");
  return state?.mark ?? (isIntentToAdd ? "intent-to-add" : undefined);
}

/** Gives a function that tells whether a path needs the name of one of `files` for a folder, or the other way round. */
function findClashes(files: string[]): (path: string) => boolean {
  const foldersOf = (path: string): string[] => [...ancestors(dirname(path))];
  const [names, folders] = [new Set(files), new Set(files.flatMap(foldersOf))];
  return (path) => names.size > 0 && (folders.has(path) || foldersOf(path).some((folder) => names.has(folder)));
}
