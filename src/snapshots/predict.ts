import { tryMerge, writeInternalCommit } from "../git/read/commits.ts";
import { treeOf } from "../git/read/refs.ts";
import { fields, git } from "../git/run.ts";
import { mergeTrees } from "../git/read/trees.ts";
import type { CheckoutState } from "../transaction/changes/kinds.ts";
import type { Integration } from "../transaction/changes/checkout/integration.ts";

interface Prediction {
  /** What comes out, or on a conflict how far it gets. */
  tree: string;
  conflicts: string[];
}

/** Replays the commits of `head` past `after` on `onto` one by one, as a rebase does, without touching any worktree. */
export async function predictRebase(cwd: string, head: string, onto: string, after = onto): Promise<Prediction> {
  const order = ["--reverse", "--topo-order", "--no-merges", "--cherry-pick", "--right-only", "--parents"];
  let tree = await treeOf(cwd, onto);
  for (const line of fields(await git(cwd, ["rev-list", ...order, `${after}...${head}`, "--"]))) {
    const [commit = "", ...parents] = line.split(" ");
    const soFar = await writeInternalCommit(cwd, tree, parents, "gw: rehearsal");
    const picked = await tryMerge(cwd, soFar, commit, { unrelated: true });
    if (picked.conflicts.length) return picked;
    tree = picked.tree;
  }
  return { tree, conflicts: [] };
}

/** The files in which an integration would conflict, or with `stash` the uncommitted changes afterwards. */
export async function predictConflicts(
  path: string,
  state: CheckoutState,
  { action, commit, after, stash }: Integration,
): Promise<string[]> {
  const head = state.head ?? commit;
  const { tree, conflicts } =
    await (action === "rebase" ? predictRebase(path, head, commit, after) : tryMerge(path, head, commit));
  if (conflicts.length || !stash || !state.edits) return conflicts;
  return (await mergeTrees(path, await treeOf(path, head), tree, state.edits.files)).conflicts;
}
