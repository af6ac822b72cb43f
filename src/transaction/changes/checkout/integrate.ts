import { gitFailure, gitSays } from "../../../git/failure.ts";
import { treeOf } from "../../../git/read/refs.ts";
import { setIndex, unquotePath } from "../../../git/read/trees.ts";
import { tryGit } from "../../../git/run.ts";
import { operationUnderWay } from "../../../git/storage/operation.ts";
import { type CheckoutStatus, readCheckout, takeSnapshot, treesOf } from "../../../snapshots/snapshot.ts";
import { GwError } from "../../../sys/errors.ts";
import { allFinished } from "../../../sys/parallel.ts";
import type { ProcessResult } from "../../../sys/process.ts";
import type { SaveObjects, Transaction } from "../change.ts";
import type { ChangeOf } from "../kinds.ts";
import { remoteCopies } from "../ref.ts";
import { keepInStash, putEditsBack } from "./edits.ts";
import { requireSafe } from "./guards.ts";
import type { HeldCheckout } from "./hold.ts";
import type { Integrated, Integration } from "./integration.ts";
import { findResult, isOwnOperation, reflogAction } from "./result.ts";

class Conflict extends Error {
  constructor(readonly files: string[]) {
    super();
  }
}

/**
 * The one way in which a checkout is merged, rebased, fast-forwarded or switched. `checkout` comes from `holdCheckout`.
 * @throws if that would lose work, or if git fails; the checkout is then as it was.
 */
export async function integrate(
  outer: Transaction,
  checkout: HeldCheckout,
  integration: Integration,
): Promise<Integrated> {
  const { name, path } = checkout;
  const { action, commit, source, message, stash, branch = checkout.branch } = integration;
  const [before, published] = await allFinished([takeSnapshot(checkout), remoteCopies(outer.repo, path, branch)]);
  await requireSafe(checkout, before, integration);
  const step = { action, commit, source, branch, message, stash: Boolean(stash && checkout.changed.length) };
  const change: ChangeOf<"checkout"> = { kind: "checkout", path, before, step, published };
  let outcome: Integrated = { result: null, conflicts: [] };
  const make = async (save: SaveObjects): Promise<ChangeOf<"checkout">> => {
    // What comes out holds `commit`. It, or the branch that a switch leaves, holds the old HEAD too, but for these two.
    const losesHead = action === "rebase" || (action === "switch" && before.branch === null);
    await save(before.edits?.stash ?? before.head, losesHead ? commit : before.head);
    // Git cannot stash a file that is only meant to be added. `putEditsBack` marks it so again.
    if (step.stash && before.edits && checkout.intentToAdd.length) {
      const intended = new Set(checkout.intentToAdd);
      await setIndex(path, before.edits.files, (file) => intended.has(unquotePath(file)));
    }
    const ran = await runGit(checkout, { ...integration, stash: step.stash });
    const result = await findResult(change);
    if (!ran.ok || !result) {
      const now = await readCheckout(path);
      if (now.conflicted.length && await isOwnOperation(change, now)) {
        if (integration.onConflict !== "stay") throw new Conflict(now.conflicted);
        // Git will bring the changes back unstaged, and would drop a staged version that differs from the file.
        const { index, files } = await treesOf(path, before);
        if (step.stash && index !== files && index !== await treeOf(path, before.head ?? "")) {
          await keepInStash(path, before);
        }
        outcome = { result: null, conflicts: now.conflicted };
        return { ...change, stopped: { head: now.head, result: null } };
      }
      // A post-checkout hook's failure becomes git's, although the work is done.
      if (!result || operationUnderWay(now.gitDir)) {
        throw ran.ok ? unexpectedResult(name, action) : gitFailure([action], ran);
      }
      outer.repo.reporter.warn(`git reported a failure after it had moved '${name}': ${gitSays(ran)}`);
    }
    const { after, conflicts } = await putEditsBack(outer.repo.reporter, checkout, change, result);
    await save(after?.edits?.stash, result);
    outcome = { result, conflicts };
    return after ? { ...change, after } : { ...change, stopped: { head: result, result } };
  };
  try {
    await outer.allOrNothing((transaction) => transaction.change(change, make));
  } catch (error) {
    if (error instanceof Conflict) return { result: null, conflicts: error.files };
    throw error;
  }
  const worktree = outer.repo.worktrees.find((one) => one.path === path);
  if (worktree) outer.concerns(worktree);
  return outcome;
}

/** Each setting that would change the outcome is overridden. Strategies, signing, drivers and hooks are the user's. */
function runGit({ path, branch: current }: CheckoutStatus, integration: Integration): Promise<ProcessResult> {
  const { action, commit, branch, after, message = `Merge ${commit}` } = integration;
  const autostash = integration.stash ? "--autostash" : "--no-autostash";
  // A resolution that rerere remembers goes into the files, and is left for the user to confirm.
  const common = ["--quiet", autostash, "--no-rerere-autoupdate"];
  const shape = integration.keepMerges ? "--rebase-merges" : "--no-rebase-merges";
  const args = {
    "fast-forward": ["merge", ...common, "--ff-only", "--commit", "--no-squash", commit],
    merge: ["merge", ...common, "--no-ff", "--commit", "--no-squash", "--no-edit", "-m", message, commit],
    rebase: [
      ...["rebase", ...common, "--merge", shape, "--no-autosquash", "--no-fork-point", "--no-update-refs"],
      ...["--onto", commit, after ?? commit],
    ],
    switch: ["switch", "--quiet", "--no-guess", ...branch ? ["--", branch] : ["--detach", commit]],
  }[action];
  // The reflog tells what became of the step.
  const config: Record<string, string> = { "submodule.recurse": "false", "core.logAllRefUpdates": "true" };
  const mark = reflogAction(integration);
  if (action === "fast-forward" && current && !current.includes("=")) config[`branch.${current}.mergeOptions`] = "";
  // One that meets a lock half-way cannot simply be started again.
  return tryGit(path, args, {
    once: action === "rebase" || integration.stash,
    config,
    env: mark ? { GIT_REFLOG_ACTION: mark } : {},
  });
}

function unexpectedResult(name: string, action: string): GwError {
  const hint = "A git hook or another program may have moved it meanwhile. Look at `git status` there, then try again.";
  return new GwError("wrong-state", `git reported success, but the ${action} is not to be found in '${name}'.`, hint);
}
