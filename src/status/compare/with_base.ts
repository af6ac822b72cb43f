import { countLinesBetween } from "../../git/read/diff.ts";
import { countBetween } from "../../git/read/history.ts";
import { treeOf } from "../../git/read/refs.ts";
import type { Scratch } from "../../git/read/scratch.ts";
import { refsOf } from "../../repository/base.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { toFailure } from "../../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { findForks, type Fork, tipToCompare } from "./forks.ts";
import { openScratch, readEdits, startOf, writeWorkTree } from "./work.ts";

/** How a worktree stands to its base. Each is null if git cannot read the worktree. */
export interface BaseComparison {
  /** Its own commits. */
  baseAhead: number | null;
  /** The commits of its base that it lacks. */
  baseBehind: number | null;
  /** Lines since the fork, uncommitted and untracked ones included. */
  added: number | null;
  deleted: number | null;
  /** Bringing in the base would conflict with that work. */
  conflictsWithBase: boolean | null;
}

export const UNKNOWN: BaseComparison = {
  baseAhead: null,
  baseBehind: null,
  added: null,
  deleted: null,
  conflictsWithBase: null,
};

/** Compares each worktree with its own base, and gives each answer as it comes. One failure stops no other. */
export async function compareWithBase(
  repo: Repository,
  worktrees: Worktree[],
  onAnswer: (worktree: Worktree, comparison: BaseComparison) => void,
): Promise<void> {
  using scratch = openScratch(repo);
  const tips = new Map<string | null, Promise<string | null>>();
  await mapParallel(await findForks(repo, worktrees), LOCAL_JOBS, async (fork) => {
    const { worktree, base: { base } } = fork;
    const key = refsOf([base]).join();
    if (!tips.has(key)) tips.set(key, tipToCompare(repo, base));
    const isOwnBase = base.name === worktree.branch;
    const comparing = async () => await compare(scratch, fork, isOwnBase ? fork.head : await tips.get(key) ?? null);
    // The judge says why a worktree is broken, and gw_root holds no work.
    const isKnown = !fork.fault && worktree.branch !== "gw_root";
    onAnswer(worktree, isKnown ? await comparing().catch((error) => (toFailure(error), UNKNOWN)) : UNKNOWN);
  });
}

async function compare(scratch: Scratch, fork: Fork, tip: string | null): Promise<BaseComparison> {
  const { worktree, head, forkedAt, ahead } = fork;
  const edits = await readEdits(scratch, worktree);
  const tree = edits.files.length ? await writeWorkTree(scratch, worktree, edits) : null;
  const work = tree ?? (ahead ? head : null);
  const files = work ? await countLinesBetween(scratch, await startOf(scratch, fork), work) : [];
  const hasMoved = head && tip && forkedAt && forkedAt !== tip;
  return {
    baseAhead: ahead,
    baseBehind: hasMoved ? await countBetween(scratch.cwd, head, tip) : 0,
    added: files.reduce((sum, { added }) => sum + added, 0),
    deleted: files.reduce((sum, { deleted }) => sum + deleted, 0),
    conflictsWithBase: hasMoved && files.length ? await wouldConflict(scratch, fork, { head, tree, tip }) : false,
  };
}

async function wouldConflict(
  scratch: Scratch,
  { forkedAt, rewritten }: Fork,
  { head, tree, tip }: { head: string; tree: string | null; tip: string },
): Promise<boolean> {
  const [ours = head] = await scratch.commit(tree ? [{ tree, parents: [head] }] : []);
  // Onto a base that was rewritten, only the worktree's own commits are replayed.
  const replayed = rewritten && forkedAt ? [{ tree: await treeOf(scratch.cwd, tip), parents: [forkedAt, tip] }] : [];
  const [theirs = tip] = await scratch.commit(replayed);
  return (await scratch.merge([[ours, theirs]])).some(({ conflicts }) => conflicts.length > 0);
}
