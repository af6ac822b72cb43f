// Whether work has disappeared between a checkpoint and the present. Work is what git does not have: an edit, a new
// file, a staged version, or a commit. Editing, committing or renaming it is no loss. Deleting it, emptying it, or
// putting the committed version in its place is one, even if that was meant.

import { isEmptyBlob, SUBMODULE_MODE } from "../../git/storage/index_file.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { blobsOf, type Contents, isSameState, objectOf, type Paths, type PathState } from "./contents.ts";
import { type Loss, unlessEmpty } from "./loss_record.ts";

/** What tools leave beside the sources, and delete again. */
const BY_PRODUCT =
  /(\.(o|a|so|d|obj|class|py[co]|log|tmp|pid|sw[op]|map|tsbuildinfo|DS_Store|eslintcache|coverage)|~)$/;

/** The versions of a path that git does not have. */
export function workIn(path: string, state: PathState): { file?: string; staged?: string } {
  if (state.leftOut || (state.ignored && BY_PRODUCT.test(path))) return {};
  const file = state.file ? objectOf(state.file) : undefined;
  // The sides of a conflict come from commits.
  const entry = state.staged?.find((one) => one.endsWith(" 0") && !one.startsWith(SUBMODULE_MODE));
  const staged = entry && objectOf(entry);
  return {
    file: file === state.committed ? undefined : file,
    staged: staged === state.committed || staged === file ? undefined : staged,
  };
}

/** `after` is what the worktree holds now. Null if nothing is lost. */
export async function findLoss(worktree: Worktree, before: Contents, after: Contents): Promise<Loss | null> {
  const changed = [...after.paths].filter(([path, state]) => !isSameState(before.paths.get(path), state));
  const moved = new Set(changed.flatMap(([, state]) => blobsOf(state)).filter((blob) => !isEmptyBlob(blob)));
  const deleted = changed.filter(([path, state]) =>
    isMissing(state) && !isMissing(before.paths.get(path)) && !moved.has(state.committed ?? "")
  ).map(([path]) => path);
  const suspects = findVanished(before.paths, after.paths, moved);
  const needsGit = suspects.length > 0 || (before.head !== null && before.head !== after.head);
  const confirmed = needsGit &&
    await (await import("./loss_or_commit.ts")).confirmLoss(worktree, before, after, suspects);
  return unlessEmpty({ files: [], commits: false, ...confirmed, deleted });
}

/** Whether a committed file is missing, and the index still has it. */
export function isMissing(state: PathState | undefined): boolean {
  return state?.committed !== undefined && !state.file && !state.staged && !state.leftOut;
}

/** The work that is not uncommitted any more, was not edited further, and is not among the blobs `moved` elsewhere. */
function findVanished(before: Paths, after: Paths, moved: Set<string>): Loss["files"] {
  return [...before].flatMap(([path, state]) => {
    const next = after.get(path);
    if (next?.leftOut || isSameState(state, next)) return [];
    const { file, staged } = workIn(path, state);
    const now = next?.file && objectOf(next.file);
    const isEdited = now && now !== next.committed && (now === file || !isEmptyBlob(now));
    const vanished = [isEdited ? undefined : file, next?.staged?.length ? undefined : staged];
    return vanished.flatMap((blob) => blob && !moved.has(blob) ? { path, blob } : []);
  });
}
