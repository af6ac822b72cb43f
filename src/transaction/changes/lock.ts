import * as v from "valibot";
import { setRecordLock } from "../../git/write/worktrees.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { AS_BEFORE, asLeft, type Kind, type Locked, Obstacle, worktreeChanged } from "./change.ts";

/** Git's own lock on a worktree. Each side is the reason, which may be empty, or null for no lock. */
export const LOCK = v.object({
  kind: v.literal("lock"),
  name: v.string(),
  path: v.string(),
  before: v.nullable(v.string()),
  after: v.nullable(v.string()),
});

type LockChange = v.InferOutput<typeof LOCK>;

export function changeLock({ transaction }: Locked, worktree: Worktree, reason: string | null): Promise<void> {
  const { name, path, gitDir, lockReason } = worktree;
  transaction.concerns(worktree);
  const change: LockChange = { kind: "lock", name, path, before: lockReason, after: reason };
  return transaction.change(change, ["worktrees"], () => setRecordLock(gitDir, reason));
}

export const lockKind: Kind<LockChange> = {
  async compare({ name, path, before, after }, reversal) {
    const locked = await reversal.lock();
    const worktree = locked.repo.worktrees.find((one) => one.path === path);
    if (!worktree) throw worktreeChanged(name);
    if (worktree.lockReason === before) return AS_BEFORE;
    if (worktree.lockReason === after) return asLeft(() => changeLock(locked, worktree, before));
    const message = `'${name}' has been ${
      worktree.lockReason === null ? "unlocked" : "locked for another reason"
    } since.`;
    throw new Obstacle("wrong-state", message, "`gw lock` and `gw unlock` set it as you want.");
  },

  describe: ({ name, before }) => `'${name}' is ${before === null ? "unlocked" : "locked"} again`,
};
