// What a rewind writes. A checkpoint lists only the paths that were not as in its HEAD, and so does the reading of the
// present, so the trees of those two commits tell the rest.

import { type IndexState, isSameInIndex, NOT_IN_INDEX, readIndexStates } from "../../git/read/index_states.ts";
import { isEmptyBlob } from "../../git/read/objects.ts";
import { resolveCommit, shortId } from "../../git/read/refs.ts";
import { listTree } from "../../git/read/trees.ts";
import { SUBMODULE_MODE } from "../../git/storage/index_file.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { claimsOfHead } from "../../snapshots/checkpoints/commits.ts";
import { type Contents, objectOf, type PathState } from "../../snapshots/checkpoints/contents.ts";
import { contentsOf } from "../../snapshots/checkpoints/series.ts";
import { readPresent } from "../../snapshots/checkpoints/take.ts";
import { findInPlaceOfParents, gitModeOf, isBlob, isLink, statFile } from "../../snapshots/disk.ts";
import { toFailure } from "../../sys/errors.ts";
import { isOccupied } from "../../sys/files.ts";
import { ancestors, dirname } from "../../sys/path.ts";
import type { Reset } from "../../transaction/changes/reset.ts";
import { chooseDestination, type Destination } from "./destination.ts";
import type { Moment } from "./survey.ts";

export interface FileToWrite {
  path: string;
  /** `<mode> <blob>`. */
  entry: string;
  /** The checkpoint has its very bytes and mode. Otherwise it was as committed, and git writes it. */
  isKept: boolean;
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
  /** The checkpoint's HEAD, unless neither git nor gw has that commit any more. */
  head: string | null;
}

type Tree = ReadonlyMap<string, string>;

export function changesAnything({ now, to, write, remove, index }: RewindPlan): boolean {
  return write.length + remove.length + index.length > 0 || to.newBranch !== null || to.head !== now.head ||
    to.branch !== now.branch;
}

/** Whether `path` is one of `only`, or lies in one. They are paths from the worktree's top, which is "". */
export function isAmong(path: string, only: string[]): boolean {
  return only.some((one) => one === "" || path === one || path.startsWith(`${one}/`));
}

/** Gives git a checkpoint's commits back. Null if that cannot be done. */
export async function restoreHead(repo: Repository, head: string | null): Promise<string | null> {
  if (!head) return null;
  await claimsOfHead(repo, head).restoreObjects(repo.root).catch(toFailure);
  return await resolveCommit(repo.root, head);
}

export function warnOfMissingHead({ reporter }: Repository, head: string): void {
  const hint = "Only the files that were not committed come back.";
  reporter.warn(`The checkpoint's commit ${shortId(head)} is gone: git has collected it, and gw has no copy.`, hint);
}

/** Plans rewinds of one worktree as it was read. Choosing a checkpoint may try hundreds, so git is asked each thing once. */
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

  /** With `only`, HEAD stays where it is. */
  async plan({ timeline, checkpoint }: Moment, only?: string[]): Promise<RewindPlan> {
    const { repo, worktree, now } = this;
    const { branch, paths } = contentsOf(timeline.series, checkpoint);
    const head = await this.#once(`head ${checkpoint.head}`, () => restoreHead(repo, checkpoint.head));
    const to = await this.#once(
      `to ${branch} ${head} ${!only}`,
      () => chooseDestination(repo, worktree, now, { branch, head: only ? null : head }),
    );
    const [then, present, next] = [await this.treeOf(head), await this.treeOf(now.head), await this.treeOf(to.head)];
    const plan: RewindPlan = { now, to, head, write: [], remove: [], index: [] };
    const wanted = new Map<string, IndexState>();
    const movesHead = to.head !== now.head;
    for (
      const path of new Set([...paths.keys(), ...then.keys(), ...movesHead ? [...present.keys(), ...next.keys()] : []])
    ) {
      if ((only && !isAmong(path, only)) || path.includes("\uFFFD")) continue;
      const [state, stateNow] = [paths.get(path), now.paths.get(path)];
      const isKnown = state ? !state.leftOut : then.has(path);
      const mark = this.index.get(path)?.mark;
      const isOutsideSparse = mark === "skip-worktree" && !stateNow && !state;
      if (isKnown || (movesHead && !stateNow?.staged)) {
        wanted.set(path, indexFor(state, next.get(path), isOutsideSparse ? mark : markOf(state, then.has(path))));
      }
      if (isOutsideSparse || state?.leftOut) continue;

      // A path that the checkpoint lacks follows HEAD, unless it holds work.
      const isAsCommitted = this.#isAsCommitted(path, present);
      const entry = state ? state.file : then.get(path) ?? (!stateNow || isAsCommitted ? next.get(path) : null);
      if (entry?.startsWith(SUBMODULE_MODE)) continue;
      if (entry) {
        const file = { path, entry, isKept: state !== undefined };
        const isThere = (!state && !stateNow && present.get(path) === entry) || await this.#liesThere(file);
        if (!isThere) plan.write.push({ ...file, displaces: this.#workInTheWay(path, present) });
      } else if (isAsCommitted && this.#statFile(path) && (state ? then : present).get(path) === present.get(path)) {
        plan.remove.push(path);
      }
    }
    plan.index = this.#changesOfIndex(wanted);
    return plan;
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

  async #liesThere({ path, entry, isKept }: FileToWrite): Promise<boolean> {
    const info = this.#statFile(path);
    const mode = info?.mode ?? 0;
    if (!info || !entry.startsWith(`${isKept && !isLink(mode) ? mode.toString(8) : gitModeOf(mode)} `)) return false;
    const known = this.now.paths.get(path);
    if (known) return objectOf(known.file ?? "") === objectOf(entry);
    return await isBlob(`${this.worktree.path}/${path}`, info, objectOf(entry));
  }

  /** An entry also goes if a wanted one needs its name for a folder, or the other way round. */
  #changesOfIndex(wanted: Map<string, IndexState>): Reset["index"] {
    const added = new Set(
      [...wanted].filter(([path, { entries }]) => entries.length && !this.index.has(path)).map(([path]) => path),
    );
    const foldersOf = (path: string): string[] => [...ancestors(dirname(path))];
    const needed = new Set([...added].flatMap(foldersOf));
    for (const path of added.size ? this.index.keys() : []) {
      if (needed.has(path) || foldersOf(path).some((folder) => added.has(folder))) wanted.set(path, NOT_IN_INDEX);
    }
    return [...wanted].filter(([file, after]) => !isSameInIndex(this.index.get(file), after))
      .map(([file, after]) => ({ file, before: this.index.get(file) ?? NOT_IN_INDEX, after }));
  }
}

/**
 * What was staged is staged again. Any other path is as in the commit that HEAD ends at, so that the next commit does
 * not quietly take back those made since the checkpoint.
 */
function indexFor(
  state: PathState | undefined,
  committed: string | undefined,
  mark: IndexState["mark"],
): IndexState {
  const entries = state?.staged ?? (committed ? [`${committed} 0`] : []);
  const fits = mark === "intent-to-add" ? !entries.length : entries.length === 1;
  return { entries, mark: fits ? mark : undefined };
}

/** Once a file that was only meant to be added is deleted, `git status` tells of it as of a committed one. */
function markOf(state: PathState | undefined, isCommitted: boolean): IndexState["mark"] {
  const wasMeant = !isCommitted && !state?.staged && !state?.file && isEmptyBlob(state?.committed ?? "");
  return state?.mark ?? (wasMeant ? "intent-to-add" : undefined);
}
