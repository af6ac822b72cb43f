import { treeOf } from "../../../git/read/refs.ts";
import { fields, git, tryGit } from "../../../git/run.ts";
import { mergeTrees } from "../../../git/read/trees.ts";
import type { ChangeOf, CheckoutState } from "../kinds.ts";
import type { Reporter } from "../../../sys/reporter.ts";
import { cmd } from "../../../sys/words.ts";
import type { NamedCheckout } from "./hold.ts";
import { carryEdits, readCheckout, stateOf, takeSnapshot, type Trees, treesOf } from "../../../snapshots/snapshot.ts";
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
  if (now.head === head && trees.files === carried.files && trees.index === carried.index) {
    return { after, conflicts: [] };
  }
  let isBack = false;
  if (now.head === head) {
    const wanted = await keepLaterEdits(path, trees, carried, [await treeOf(path, head), carried.files]);
    await writeState(path, now, await stateOf(path, now, wanted, before.edits));
    isBack = !wanted.spared.length;
  }
  if (!isBack) await stashUnlessBack(reporter, { name, path }, before);
  return { after, conflicts: [] };
}

const STASH_MESSAGE = "gw: uncommitted changes from before an update";

/** Puts a state's edits into the user's stash, unless git has just done that. */
export async function keepInStash(path: string, { edits }: CheckoutState, message = STASH_MESSAGE): Promise<void> {
  if (edits && !await isTopOfStash(path, edits)) await git(path, ["stash", "store", "-m", message, edits.stash]);
}

/** Drops the entry that gw or git's autostash made of edits that are back in place. */
export async function dropFromStash(path: string, { edits }: CheckoutState): Promise<void> {
  if (!edits || !await isTopOfStash(path, edits)) return;
  const message = await git(path, ["stash", "list", "--max-count=1", "--no-show-signature", "--format=%gs"]);
  if ([STASH_MESSAGE, "autostash"].includes(message)) await git(path, ["stash", "drop", "--quiet"]);
}

async function isTopOfStash(path: string, { files, index }: Trees): Promise<boolean> {
  const top = fields((await tryGit(path, ["rev-parse", "refs/stash^{tree}", "refs/stash^2^{tree}"])).stdout);
  return top[0] === files && top[1] === index;
}

/** Keeps the edits that `before` had in the stash and says so, unless the checkout has them all. Says whether it did. */
export async function stashUnlessBack(
  reporter: Reporter,
  { name, path }: NamedCheckout,
  before: CheckoutState,
): Promise<boolean> {
  const { head, edits } = before;
  if (!head || !edits) return false;
  const [clean, now] = [await treeOf(path, head), await treesOf(path, await takeSnapshot(await readCheckout(path)))];
  const isBack = async (kind: keyof Trees): Promise<boolean> => {
    const { tree, conflicts } = await mergeTrees(path, clean, now[kind], edits[kind]);
    return tree === now[kind] && !conflicts.length;
  };
  if (await isBack("files") && (edits.index === edits.files || await isBack("index"))) return false;
  await keepInStash(path, before);
  reporter.warn(
    `The uncommitted changes that gw had set aside in '${name}' are in the stash.`,
    `${cmd`git -C ${path} stash pop`} brings them back.`,
  );
  return true;
}
