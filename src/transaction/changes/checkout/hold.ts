import { gitDirOf } from "../../../git/storage/git_dir.ts";
import { operationUnderWay } from "../../../git/storage/operation.ts";
import type { Transaction } from "../change.ts";
import { GwError } from "../../../sys/errors.ts";
import { cmd } from "../../../sys/words.ts";
import { type CheckoutStatus, readCheckout } from "../../../snapshots/snapshot.ts";

/** A checkout, and how to speak of it. */
export interface NamedCheckout {
  name: string;
  path: string;
}

export type HeldCheckout = CheckoutStatus & NamedCheckout;

/**
 * Holds a checkout until the current attempt ends, and reads it.
 * @throws if something is under way in it, or if it is not where it was `seen`.
 */
export async function holdCheckout(
  transaction: Transaction,
  { name, path }: NamedCheckout,
  seen: Partial<Pick<CheckoutStatus, "branch" | "head">> = {},
): Promise<HeldCheckout> {
  await transaction.hold(path);
  const checkout = await readCheckout(path);
  requireIdle(path, `'${name}'`);
  const { branch = checkout.branch, head = checkout.head } = seen;
  if (branch !== checkout.branch || head !== checkout.head) throw changedMeanwhile(name);
  return { ...checkout, name };
}

/** @throws if a merge, a rebase or the like is under way in the worktree at `path`, which `subject` names. */
export function requireIdle(path: string, subject = "It"): void {
  const underWay = operationUnderWay(gitDirOf(path) ?? path);
  if (!underWay) return;
  const hint = `Finish or abort that first; ${cmd`git -C ${path} status`} says how.`;
  throw new GwError("wrong-state", `${subject} is still ${underWay}.`, hint);
}

export function changedMeanwhile(name: string): GwError {
  return new GwError(
    "wrong-state",
    `'${name}' changed after it was checked, so it was left alone.`,
    "Run the command again.",
  );
}
