// How far a step has got, and whether it was gw or the user who took it there. That is told by what git has left
// behind, and not by its exit status, which a crash takes with it.
import { type CheckoutStatus, readHeadName } from "../../../git/read/checkout.ts";
import { listFirstParents, readRef } from "../../../git/read/history.ts";
import { readUnderWay } from "../../../git/read/under_way.ts";
import { commonDirOf } from "../../../git/storage/format.ts";
import { gitDirOf } from "../../../git/storage/git_dir.ts";
import { keepsFiles, readReflog } from "../../../git/storage/reflog.ts";
import type { Reversal } from "../change.ts";
import { requireHeldElsewhere, requireUnpushed } from "../later_work.ts";
import type { CheckoutChange } from "./checkout.ts";

type Begun = Pick<CheckoutChange, "path" | "before" | "step" | "stopped">;

/** The commit that the step has put its branch on, although others may have followed. Null if it has not. */
export async function findResult({ path, before, step }: Begun): Promise<string | null> {
  const { action, commit, branch } = step;
  const ref = branch === null ? "HEAD" : `refs/heads/${branch}`;
  if (action === "switch") return await readHeadName(path) === ref ? commit : null;
  if (action === "reset") return await readRef(path, ref) === commit ? commit : null;
  if (action === "rebase" && branch !== null) {
    const log = await readReflog(commonDirOf(gitDirOf(path) ?? path), ref);
    const at = log.findLastIndex(({ message }) => message.startsWith("rebase") && message.endsWith(` onto ${commit}`));
    return at >= 0 && (log[at - 1]?.commit ?? before.head) === before.head ? log[at]?.commit ?? null : null;
  }
  const newCommits = await listFirstParents(path, ref, before.head);
  const first = newCommits.at(-1);
  if (action === "rebase") return newCommits[0]?.id ?? null;
  if (action === "fast-forward") return newCommits.some(({ id }) => id === commit) ? commit : null;
  if (action === "merge") return first?.parents.join() === [before.head, commit].join() ? first.id : null;
  const isOurs = first && (first.parents[0] ?? null) === before.head && first.subject.includes(step.message ?? "");
  return isOurs ? first.id : null;
}

/**
 * What git is told to write in the reflog for its command's name, so that a later gw can tell the step from the user's.
 */
export function reflogAction({ action, commit }: Pick<Begun["step"], "action" | "commit">): string | null {
  if (action === "rebase") return "rebase by gw";
  return action === "merge" || action === "fast-forward" ? `merge ${commit} by gw` : null;
}

/**
 * As `findResult`, for a step that git has just reported done. The reflog's last line tells as a rule, and costs no
 * process.
 */
export async function findFreshResult(change: Begun, gitDir: string): Promise<string | null> {
  const { before, step } = change;
  const [commonDir, mark] = [commonDirOf(gitDir), reflogAction(step)];
  if (mark && step.action !== "rebase" && step.branch !== null && keepsFiles(commonDir)) {
    const [previous, last] = (await readReflog(commonDir, `refs/heads/${step.branch}`)).slice(-2);
    if (previous?.commit === before.head && last?.commit !== before.head && last?.message.startsWith(mark)) {
      return last.commit;
    }
  }
  return await findResult(change);
}

/** As `findResult`, but null if the user has done the same by hand, or finished what the step began. */
export async function findOwnResult(change: Begun, { gitDir }: CheckoutStatus): Promise<string | null> {
  if (change.stopped) return change.stopped.result;
  const [result, mark] = [await findResult(change), reflogAction(change.step)];
  if (!result || !mark) return result;
  const log = await readReflog(gitDir, "HEAD");
  const move = log.findLast(({ commit }, at) => commit === result && log[at - 1]?.commit !== result);
  return move?.message.startsWith(mark) ? result : null;
}

/** Whether the merge or rebase that is under way is the step's own, with no commit of the user's in it yet. */
export async function isOwnOperation(
  { path, before, step, stopped }: Begun,
  now: CheckoutStatus,
  result: string | null = null,
): Promise<boolean> {
  const underWay = await readUnderWay(path, now.gitDir);
  if (!underWay || underWay.action !== step.action) return false;
  // Git writes these one by one, and may have been killed in between.
  const [commit, from] = [underWay.commit ?? step.commit, underWay.from ?? before.head];
  if (commit !== step.commit || (from !== before.head && from !== result)) return false;
  if (step.action === "merge") return underWay.message?.startsWith(step.message ?? "") ?? true;
  if (now.branch !== null || now.head === before.head) return true;
  if (stopped) return now.head === stopped.head;
  const last = (await readReflog(now.gitDir, "HEAD")).at(-1);
  return last ? last.message.startsWith(reflogAction(step) ?? "") : now.head === step.commit;
}

/** @throws if the commit that the step has put its branch on has been pushed, and the reversal heeds that. */
export async function requireUnpushedResult(change: CheckoutChange, result: string, reversal: Reversal): Promise<void> {
  const { action, branch, commit } = change.step;
  const isNewCommit = ["merge", "rebase", "commit"].includes(action) && result !== commit;
  if (reversal.heeds("push")) await requireUnpushed(change, branch, result, isNewCommit);
}

/**
 * For just before the branch goes back, since reversing a newer change may bring the other branch back first.
 * @throws if only this branch still has what the step brought in, and the reversal heeds that.
 */
export async function requireSourceHeld({ path, before, step }: CheckoutChange, reversal: Reversal): Promise<void> {
  const { branch, commit, source = commit } = step;
  if (!reversal.heeds("deleted source") || branch === null || !source || !reflogAction(step)) return;
  await requireHeldElsewhere(path, `refs/heads/${branch}`, before.head, source);
}
