import { tryMerge } from "../../git/read/commits.ts";
import { commitMessage } from "../../git/read/history.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import type { HeldCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { writeCommit } from "../../transaction/changes/checkout/commit.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import type { MergePlan } from "./plan.ts";

/** The commit that the target is to be advanced to, and the one that the branch is at by then. */
export async function prepareCommit(
  transaction: Transaction,
  checkout: HeldCheckout,
  plan: MergePlan,
  message: string | undefined,
): Promise<{ landed: string; rebased: string }> {
  const { branch, head, target, onto, method, rebases, after, commits } = plan;
  const { path } = checkout;
  const conflict = (files: string[], otherwise = ""): GwError => {
    const update = after
      ? cmd`git rebase --onto ${target} ${after}`
      : cmd`gw update ${rebases ? "--rebase" : "--merge"} --from ${`refs/heads/${target}`}`;
    return new GwError(
      "conflict",
      `'${branch}' conflicts with '${target}' in ${listSome(files)}.`,
      `Resolve that with ${update}, then run \`gw merge\` again.${otherwise}`,
    );
  };
  const { conflicts, result } = rebases
    ? await integrate(transaction, checkout, { action: "rebase", commit: onto, after })
    : { conflicts: [], result: null };
  const tip = result ?? head;
  const commit = async (tree: string, parents: string[], text: string) => {
    const sign = transaction.repo.gitConfig.isTrue("commit.gpgSign");
    return { landed: await writeCommit(checkout, { tree, parents, message: message ?? text, sign }), rebased: tip };
  };
  // A merge commit can do without the rebase, and needs only the end results to fit.
  if (conflicts.length && (method === "rebase" || after)) {
    const fits = !after && !(await tryMerge(path, onto, head)).conflicts.length;
    throw conflict(
      conflicts,
      fits ? " Only its earlier commits conflict, so `--no-ff` or `--squash` lands it as it is." : "",
    );
  }
  if (method === "rebase" || tip === onto) return { landed: tip, rebased: tip };

  const merged = await tryMerge(path, onto, tip);
  if (merged.conflicts.length) throw conflict(merged.conflicts);
  if (method === "merge-commit") {
    return await commit(merged.tree, [onto, tip], `Merge branch '${branch}' into ${target}`);
  }
  const subjects = commits.map(({ subject }) => `* ${subject}`).reverse().join("\n");
  const text = commits.length > 1 ? `Squash branch '${branch}'\n\n${subjects}` : await commitMessage(path, head);
  return await commit(merged.tree, [onto], text.trimEnd());
}
