import { readCheckout } from "../../../git/read/checkout.ts";
import { readUnderWay } from "../../../git/read/under_way.ts";
import { readReflog } from "../../../git/storage/reflog.ts";
import { resumeRebase } from "../../../git/write/checkout.ts";
import type { Worktree } from "../../../repository/worktrees.ts";
import type { Transaction } from "../change.ts";
import { remoteCopies } from "../later_work.ts";
import { type CheckoutChange, noteConcerned } from "./checkout.ts";
import { reflogAction } from "./progress.ts";
import { keepState } from "./write.ts";

/**
 * Goes on with a rebase that gw began and left at a conflict. Null if no such rebase is under way. `from` is where the
 * branch was before it, and `conflicts` are the files at which it has stopped, still or again.
 *
 * The step that began the rebase has kept all that it may overwrite. No roll-back could bring the half-made state back,
 * so the change is recorded only once it is whole, and stands at once. An undo then takes back the whole rebase.
 */
export async function continueRebase(
  transaction: Transaction,
  { path, branch }: Pick<Worktree, "path" | "branch">,
): Promise<{ from: string; conflicts: string[] } | null> {
  await transaction.hold(path);
  const { gitDir, conflicted } = await readCheckout(path);
  const { action, commit, from } = await readUnderWay(path, gitDir) ?? {};
  if (action !== "rebase" || !commit || !from) return null;
  const step = { action, commit, branch };
  const start = (await readReflog(gitDir, "HEAD")).findLast(({ message }) => message.includes(" (start): "));
  if (!start?.message.startsWith(`${reflogAction(step)} (start): `)) return null;
  if (conflicted.length) return { from, conflicts: conflicted };

  const ending = await resumeRebase(path);
  const now = await readCheckout(path);
  if (now.branch !== branch) {
    if (!ending.ok && !now.conflicted.length) throw ending.error;
    return { from, conflicts: now.conflicted };
  }
  const [before, after] = [{ branch, head: from, edits: null }, { branch, head: now.head, edits: null }];
  const published = await remoteCopies(transaction.repo, path, branch);
  const change: CheckoutChange = { kind: "checkout", path, before, step, after, published };
  await transaction.change(change, ["refs", "worktrees"], ({ claims }) => keepState(claims, path, before, commit));
  noteConcerned(transaction, path);
  transaction.letChangesStand();
  return { from, conflicts: [] };
}
