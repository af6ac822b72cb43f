import { tryMerge, writeInternalCommit } from "../git/read/commits.ts";
import { listReplayed } from "../git/read/history.ts";
import { treeOf } from "../git/read/refs.ts";
import { mergeTrees } from "../git/read/trees.ts";
import type { CheckoutState } from "./snapshot.ts";

interface Prediction {
  /** What comes out, or on a conflict how far it gets. */
  tree: string;
  conflicts: string[];
}

/** Replays the commits of `head` past `after` on `onto` one by one, as a rebase does, without touching any worktree. */
export async function predictRebase(cwd: string, head: string, onto: string, after = onto): Promise<Prediction> {
  let tree = await treeOf(cwd, onto);
  for (const { id, parents } of await listReplayed(cwd, head, onto, after)) {
    const soFar = await writeInternalCommit(cwd, tree, parents, "gw: rehearsal");
    const picked = await tryMerge(cwd, soFar, id, { unrelated: true });
    if (picked.conflicts.length) return picked;
    tree = picked.tree;
  }
  return { tree, conflicts: [] };
}

/** The files in which an integration would conflict, or with `stash` the uncommitted changes afterwards. */
export async function predictConflicts(
  path: string,
  state: CheckoutState,
  { action, commit, after, stash }: { action: string; commit: string; after?: string; stash?: boolean },
): Promise<string[]> {
  const head = state.head ?? commit;
  const { tree, conflicts } =
    await (action === "rebase" ? predictRebase(path, head, commit, after) : tryMerge(path, head, commit));
  if (conflicts.length || !stash || !state.edits) return conflicts;
  return (await mergeTrees(path, await treeOf(path, head), tree, state.edits.files)).conflicts;
}
