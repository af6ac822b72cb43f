import { treeOf } from "../git/refs.ts";
import { fields, git, tryGit } from "../git/run.ts";
import type { ChangeOf, CheckoutState } from "../history/changes.ts";
import type { Reporter } from "../sys/reporter.ts";
import type { NamedCheckout } from "./hold.ts";
import { carryEdits, readCheckout, stateOf, takeSnapshot, treesOf } from "./snapshot.ts";
import { keepLaterEdits, writeState } from "./write_state.ts";

/**
 * Git's autostash brings changes back unstaged, may fail to without a word, and a rebase drops hidden edits. So this
 * works out what the checkout should hold, and puts that there.
 */
export async function putEditsBack(
  reporter: Reporter,
  { name, path }: NamedCheckout,
  { before, step }: ChangeOf<"checkout">,
  head: string,
): Promise<{ after?: CheckoutState; conflicts: string[] }> {
  const { branch } = step;
  if (!before.edits || !before.head) return { after: { branch, head, edits: null }, conflicts: [] };
  const carried = await carryEdits(path, before, head);
  if (carried.conflicts.length) await keepInStash(path, before);
  if (!carried.filesFit) return { conflicts: carried.conflicts };
  if (carried.conflicts.length) {
    reporter.warn(`What was staged in '${name}' no longer fits, and is in \`git stash list\`.`);
  }
  const after = await stateOf(path, { branch, head }, carried, before.edits);
  const now = await takeSnapshot(await readCheckout(path), { comparedWith: [carried.files] });
  const trees = await treesOf(path, now);
  if (now.head === head && (trees.files !== carried.files || trees.index !== carried.index)) {
    const wanted = await keepLaterEdits(path, trees, carried, [await treeOf(path, head), carried.files]);
    await writeState(path, now, await stateOf(path, now, wanted, before.edits));
  }
  return { after, conflicts: [] };
}

/** Puts a state's edits into the user's stash, unless git has just done that. */
export async function keepInStash(path: string, { edits }: CheckoutState): Promise<void> {
  if (!edits) return;
  const top = fields((await tryGit(path, ["rev-parse", "refs/stash^{tree}", "refs/stash^2^{tree}"])).stdout);
  if (top[0] === edits.files && top[1] === edits.index) return;
  await git(path, ["stash", "store", "-m", "gw: uncommitted changes from before an update", edits.stash]);
}
