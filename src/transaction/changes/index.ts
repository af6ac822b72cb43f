import * as v from "valibot";
import { findCheckoutFault } from "../../git/read/checkout.ts";
import { diffIndex, unquotePath } from "../../git/read/trees.ts";
import { indexPath } from "../../git/storage/index_file.ts";
import { replaceIndex } from "../../git/write/index.ts";
import { headOf } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { readOnDisk } from "../../snapshots/disk.ts";
import { exists } from "../../sys/files.ts";
import { refuse } from "../../sys/guard.ts";
import { basename, join } from "../../sys/path.ts";
import { randomId } from "../../sys/random_id.ts";
import { listSome } from "../../sys/words.ts";
import { replaceFile } from "../../sys/write_atomic.ts";
import { AS_BEFORE, asLeft, type Kind, Obstacle, type Transaction, worktreeChanged } from "./change.ts";

/**
 * A repair that replaces a worktree's index. The old one stays beside it under the name `saved`, or null if there was
 * none.
 */
export const INDEX = v.object({
  kind: v.literal("index"),
  name: v.string(),
  path: v.string(),
  saved: v.nullable(v.string()),
});

type IndexChange = v.InferOutput<typeof INDEX>;

/** Gives a worktree an index that agrees with its HEAD. The old one is kept as the file `saved` in its git folder. */
export function rebuildIndex(transaction: Transaction, worktree: Worktree, saved: string): Promise<void> {
  return changeIndex(transaction, worktree, saved, { commit: headOf(transaction.repo, worktree) });
}

async function changeIndex(
  transaction: Transaction,
  { name, path, gitDir }: Worktree,
  saved: string,
  by: Parameters<typeof replaceIndex>[2],
): Promise<void> {
  await transaction.hold(path);
  transaction.concerns({ name, path });
  const hasIndex = exists(indexPath(gitDir));
  if (hasIndex) replaceFile(join(gitDir, saved), (draft) => Deno.copyFileSync(indexPath(gitDir), draft));
  const change: IndexChange = { kind: "index", name, path, saved: hasIndex ? saved : null };
  await transaction.change(change, [], () => replaceIndex(path, gitDir, by));
}

export const indexKind: Kind<IndexChange> = {
  async compare({ name, path, saved }, { transaction }) {
    const { repo } = transaction;
    const worktree = repo.worktrees.find((one) => one.path === path && !one.missing);
    const file = worktree && saved && join(worktree.gitDir, saved);
    if (!worktree || (file && !exists(file))) throw worktreeChanged(name);
    const [now, before] = [await readOnDisk(indexPath(worktree.gitDir)), file ? await readOnDisk(file) : null];
    if (now?.digest === before?.digest) return AS_BEFORE;

    const head = headOf(repo, worktree);
    const staged = head && !await findCheckoutFault(path, worktree.gitDir)
      ? [...(await diffIndex(path, head)).keys()]
      : [];
    const message = `${listSome(staged.map(unquotePath))} has been staged in '${name}' since.`;
    if (staged.length) refuse(new Obstacle("unsaved-work", message, "Commit it first, or unstage it."));
    const replaced = `${basename(indexPath(worktree.gitDir))}.replaced-${randomId()}`;
    return asLeft(() => changeIndex(transaction, worktree, replaced, file ? { file } : null));
  },

  describe: ({ name }) => `'${name}' gets its index as it was`,
};
