// A change of a worktree's HEAD and of some entries of its index, which touches no file, as `git reset --mixed` does.
// It knows entries and not trees, so it can be made and reversed in the middle of a conflict.

import * as v from "valibot";
import { readCheckout } from "../../git/read/checkout.ts";
import { isSameInIndex, NOT_IN_INDEX, readIndexStates } from "../../git/read/index_states.ts";
import { shortId } from "../../git/read/refs.ts";
import { emptyTreeId, listTree } from "../../git/read/trees.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import { INDEX_MARKS, SUBMODULE_MODE } from "../../git/storage/index_file.ts";
import { operationUnderWay } from "../../git/storage/operation.ts";
import { recheckFiles, setIndexStates } from "../../git/write/index.ts";
import { refuse } from "../../sys/guard.ts";
import { listSome } from "../../sys/words.ts";
import {
  AS_BEFORE,
  asLeft,
  branchRefs,
  halfMade,
  type Kind,
  Obstacle,
  requireOwnWorktree,
  type Transaction,
  worktreeChanged,
} from "./change.ts";
import { laterOperation } from "./checkout/back_out.ts";
import { requireFreeBranch } from "./checkout/reverse.ts";
import { writeHead } from "./checkout/write.ts";
import { movedSince, remoteCopies, requireUnpushed } from "./later_work.ts";

const [text, maybe] = [v.string(), v.nullable(v.string())];
const HEAD = v.object({ branch: maybe, head: maybe });
const STATE = v.object({ entries: v.array(text), mark: v.optional(v.picklist(INDEX_MARKS)) });

export const RESET = v.object({
  kind: v.literal("reset"),
  name: text,
  path: text,
  before: HEAD,
  after: HEAD,
  index: v.array(v.object({ file: text, before: STATE, after: STATE })),
  /** Where the branch's remote copies were, to tell later whether the result has been pushed. */
  published: v.array(text),
});

type ResetChange = v.InferOutput<typeof RESET>;
export type Reset = Omit<ResetChange, "kind" | "published">;

/**
 * Changes a held worktree as `reset` says. It is recorded even if nothing differs, so that an undo sees a later commit.
 * Git looks afresh at the files `rewritten`.
 */
export async function resetIndex(transaction: Transaction, reset: Reset, rewritten: string[] = []): Promise<void> {
  const { name, path, before, after, index } = reset;
  requireOwnWorktree(transaction.repo, path);
  transaction.concerns({ name, path });
  const published = await remoteCopies(transaction.repo, path, after.branch);
  await transaction.change<ResetChange>(
    { kind: "reset", ...reset, published },
    ["refs", "worktrees"],
    async ({ claims }) => {
      const committed = before.head && index.length ? await listTree(path, before.head) : null;
      const onlyStaged = index.flatMap(({ file, before: { entries } }) =>
        entries.map((entry) => entry.slice(0, -2))
          .filter((entry) => entry !== committed?.get(file) && !entry.startsWith(SUBMODULE_MODE))
      ).flatMap((entry) => entry.split(" ")[1] ?? []);
      await claims.keepObjects(path, [...new Set(onlyStaged)], []);
      // A branch that is left behind holds its own commits.
      const losesHead = before.branch === null || before.branch === after.branch;
      if (before.head && losesHead) await claims.keepObjects(path, [before.head], after.head ? [after.head] : []);
      await setIndexStates(path, index.map(({ file, after }) => [file, after]), before.head ?? await emptyTreeId(path));
      await recheckFiles(path, rewritten);
      await writeHead(path, before, after);
    },
  );
}

export const resetKind: Kind<ResetChange> = {
  refs: ({ before, after }) => branchRefs(before.branch, after.branch),

  async compare(change, reversal) {
    const { transaction, finished } = reversal;
    const { name, path, before, after } = change;
    if (!isWorktreeTop(path)) throw worktreeChanged(name);
    await transaction.hold(path);
    const { branch, head, gitDir } = await readCheckout(path);
    const isAt = (state: typeof before): boolean => state.branch === branch && state.head === head;
    if (!isAt(before)) {
      if (branch !== after.branch) throw worktreeChanged(name);
      if (head !== after.head) throw await movedSince(path, branch ?? name, after.head, head);
      const underWay = operationUnderWay(gitDir);
      if (underWay) throw laterOperation(name, underWay);
      if (branch !== before.branch) await requireFreeBranch(transaction.repo, path, before);
      else if (head && reversal.heeds("push")) await requireUnpushed(change, branch, head);
    }

    const states = await readIndexStates(path);
    const toReverse = change.index.filter(({ file, before }) => !isSameInIndex(states.get(file), before));
    // The marks are set after the entries, and hold no work, so only the entries tell.
    const later = toReverse.filter(({ file, after }) =>
      (states.get(file)?.entries ?? []).join() !== after.entries.join()
    );
    if (later.length) {
      const message = `${listSome(later.map(({ file }) => file))} has been staged or unstaged in '${name}' since.`;
      refuse(new Obstacle("unsaved-work", message, "Take that back first, or keep both."));
    }
    if (isAt(before) && !toReverse.length) return AS_BEFORE;
    const index = toReverse.map(({ file, before }) => ({
      file,
      before: states.get(file) ?? NOT_IN_INDEX,
      after: before,
    }));
    const reverse = () => resetIndex(transaction, { name, path, before: { branch, head }, after: before, index });
    return finished ? asLeft(reverse) : halfMade(reverse);
  },

  describe({ name, before, after }) {
    const at = before.head ? shortId(before.head) : "no commit";
    if (before.branch !== after.branch) return `'${name}' switches to ${before.branch ? `'${before.branch}'` : at}`;
    return before.head === after.head ? `'${name}' gets its index as it was` : `'${name}' goes to ${at}`;
  },
};
