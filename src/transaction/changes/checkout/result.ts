// Tells gw's own work in a checkout from the user's, by what git has left and not by its exit status.
import { commonDirOf } from "../../../git/storage/format.ts";
import { gitDirOf } from "../../../git/storage/git_dir.ts";
import { readReflog } from "../../../git/storage/reflog.ts";
import { fields, git, tryGit } from "../../../git/run.ts";
import { readUnderWay } from "../../../git/read/under_way.ts";
import type { ChangeOf } from "../kinds.ts";
import { readRef } from "../ref.ts";
import type { CheckoutStatus } from "../../../snapshots/snapshot.ts";

type CheckoutChange = Pick<ChangeOf<"checkout">, "path" | "before" | "step" | "stopped">;

/** The commit that the step has put its branch on, although others may have followed. Null if it has not. */
export async function findResult({ path, before, step }: CheckoutChange): Promise<string | null> {
  const { action, commit, branch } = step;
  const ref = branch === null ? "HEAD" : `refs/heads/${branch}`;
  if (action === "switch") {
    const [head, name] = fields((await tryGit(path, ["rev-parse", "HEAD", "--symbolic-full-name", "HEAD"])).stdout);
    return name === ref && head ? commit : null;
  }
  if (action === "rebase" && branch !== null) {
    const log = await readReflog(commonDirOf(gitDirOf(path) ?? path), ref);
    const at = log.findLastIndex(({ message }) => message.startsWith("rebase") && message.endsWith(` onto ${commit}`));
    return at >= 0 && (log[at - 1]?.commit ?? before.head) === before.head ? log[at]?.commit ?? null : null;
  }
  if (action === "reset") return await readRef(path, ref) === commit ? commit : null;
  const range = [ref, ...before.head ? [`^${before.head}`] : [], "--"];
  const walk = ["rev-list", "--ignore-missing", "--first-parent", "--no-commit-header", "--format=%H %P%x09%s"];
  const line = fields(await git(path, [...walk, ...range])).map((entry) => {
    const [id = "", ...parents] = fields(entry.slice(0, entry.indexOf("\t")), " ");
    return { id, parents, subject: entry.slice(entry.indexOf("\t") + 1) };
  });
  const first = line.at(-1);
  if (action === "rebase") return line[0]?.id ?? null;
  if (action === "fast-forward") return line.some(({ id }) => id === commit) ? commit : null;
  if (action === "merge") return first?.parents.join() === [before.head, commit].join() ? first.id : null;
  const isOurs = first && (first.parents[0] ?? null) === before.head && first.subject.includes(step.message ?? "");
  return isOurs ? first.id : null;
}

/** What git is told to write in the reflog for its command's name, so that a later gw can tell the step from the user's. */
export function reflogAction({ action, commit }: Pick<CheckoutChange["step"], "action" | "commit">): string | null {
  if (action === "rebase") return "rebase by gw";
  return action === "merge" || action === "fast-forward" ? `merge ${commit} by gw` : null;
}

/** As `findResult`, but null if the user has done the same by hand, or finished what the step began. */
export async function findOwnResult(change: CheckoutChange, { gitDir }: CheckoutStatus): Promise<string | null> {
  if (change.stopped) return change.stopped.result;
  const [result, mark] = [await findResult(change), reflogAction(change.step)];
  if (!result || !mark) return result;
  const log = await readReflog(gitDir, "HEAD");
  const arrival = log.findLast(({ commit }, at) => commit === result && log[at - 1]?.commit !== result);
  return arrival?.message.startsWith(mark) ? result : null;
}

/** Whether the merge or rebase that is under way is the step's own, with no commit of the user's in it yet. */
export async function isOwnOperation(
  { path, before, step, stopped }: CheckoutChange,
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
