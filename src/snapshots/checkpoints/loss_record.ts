// What a checkpoint notes of the work that disappeared after it.

import * as v from "valibot";

const text = v.string();

export const LOSS = v.object({
  /** Work that git does not have. `isBack` once a later checkpoint has that content again. */
  files: v.array(v.object({ path: text, blob: text, isBack: v.optional(v.boolean()) })),
  /** Committed files that were deleted without git being told. Git still has them, so they count for less. */
  deleted: v.array(text),
  /** The checkpoint's HEAD was on no branch any more. */
  commits: v.boolean(),
  commitsAreBack: v.optional(v.boolean()),
});

export type Loss = v.InferOutput<typeof LOSS>;

/** The part of a checkpoint's loss that, as far as the later checkpoints tell, has not come back. */
export function openLossOf({ loss, isRewound }: { loss: Loss | null; isRewound: boolean }): Loss | null {
  if (!loss || isRewound) return null;
  const files = loss.files.filter(({ isBack }) => !isBack);
  return unlessEmpty({ files, deleted: loss.deleted, commits: loss.commits && !loss.commitsAreBack });
}

export function unlessEmpty(loss: Loss): Loss | null {
  return holdsWork(loss) || loss.deleted.length ? loss : null;
}

/** Whether something is lost that git does not have. */
export function holdsWork(loss: Loss | null): boolean {
  return loss !== null && (loss.commits || loss.files.length > 0);
}

export function pathsLost({ files, deleted }: Loss): string[] {
  return [...new Set([...files.map(({ path }) => path), ...deleted])];
}
