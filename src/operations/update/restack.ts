import { describeCommits, writeInternalCommit } from "../../git/read/commits.ts";
import { isAncestor, shortId } from "../../git/read/refs.ts";
import { statePath } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { branchKeys } from "../../repository/branch_config.ts";
import { branchTip, refresh, type Repository } from "../../repository/repository.ts";
import { newestCopy, noDefaultBranch, type StartPoint } from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { predictRebase } from "../../snapshots/predict.ts";
import { takeSnapshot } from "../../snapshots/snapshot.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { randomId } from "../../sys/random_id.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { checkOutFiles } from "../../transaction/changes/add/populate.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { requireSafe } from "../../transaction/changes/checkout/guards.ts";
import { holdCheckout } from "../../transaction/changes/checkout/hold.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import type { Integrated, Integration } from "../../transaction/changes/checkout/integration.ts";
import { changeConfig } from "../../transaction/changes/config.ts";
import { moveFreeBranch } from "../../transaction/changes/ref.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { transact } from "../../transaction/transaction.ts";
import { registerWorktree } from "../add/register.ts";
import { noteForcedPush, requireOwnCommits, warnOfLeftOut } from "./rewriting.ts";
import { type Base, baseRemote, fetchBases, findBase, isMerged, parentTip, stackOf } from "./stack.ts";
import { requireNoChanges, requireUpdatable, type UpdateOptions, type UpdateResult } from "./update.ts";

interface Step extends Base {
  branch: string;
  merged: boolean;
  /** The `after` of its base, if that is rebased too. */
  parentAfter?: string;
}

/**
 * Rebases each branch of the worktree's stack onto its base, parents first, replaying only its own commits.
 * Every branch ends up either untouched or complete; the children of one that failed are skipped.
 */
export async function updateStack(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions,
  onResult: (result: UpdateResult) => void,
): Promise<UpdateResult[]> {
  const members = stackOf(repo, requireUpdatable(repo, worktree).branch);
  if (options.fetch !== false) await fetchBases(repo, members);

  // Worked out before any branch moves, while each child still shares its parent's old commits.
  const steps: Step[] = [];
  for (const branch of members) {
    const found = await findBase(repo, branch, branchTip(repo, branch) ?? "");
    const parentAfter = steps.find((step) => step.branch === found.base && !step.merged)?.after ?? undefined;
    steps.push({ branch, merged: await isMerged(repo, branch), parentAfter, ...found });
  }
  const results: UpdateResult[] = [];
  const rehearsed = new Map<string | null, string>();
  await transact(repo, "update", async (transaction) => {
    for (const step of steps) {
      repo.reporter.progress("Rebasing", results.length, steps.length);
      const { branch, base } = step;
      const holder = repo.worktrees.find((one) => one.branch === branch);
      const parent = results.find((one) => one.branch === base);
      const result: UpdateResult = {
        ...{ name: holder?.name ?? branch, path: holder?.path ?? null, branch, from: base ?? "", strategy: "rebase" },
        ...{ outcome: "skipped", incoming: [], conflicts: [] },
      };
      if (step.merged) result.reason = "it is merged";
      else if (parent?.outcome === "failed" || parent?.outcome === "skipped") {
        result.reason = `its base '${base}' was not updated`;
      } else {
        const tip = parent && branchTip(repo, base);
        const onto = tip
          ? { commit: tip, label: base ?? "", branch: base }
          : await newestCopy({ ...repo, remote: baseRemote(repo, branch, base) }, base ?? "");
        try {
          if (!onto) throw noDefaultBranch(repo);
          await transaction.allOrNothing((part) => restack(part, step, onto, holder, options, result));
          if (options.dryRun) {
            const { commit, conflicts } = await rehearse(repo, step, rehearsed.get(base) ?? onto.commit);
            rehearsed.set(branch, commit);
            result.conflicts = conflicts;
          }
        } catch (error) {
          Object.assign(result, { outcome: "failed", error: toFailure(error) });
        }
        if (parent?.outcome === "would-update" && result.outcome === "up-to-date") result.outcome = "would-update";
      }
      results.push(result);
      onResult(result);
    }
  });
  repo.reporter.progress("Rebasing", 1, 1);
  return results;
}

async function restack(
  transaction: Transaction,
  { branch, base, after, parentAfter }: Step,
  onto: StartPoint,
  holder: Worktree | undefined,
  options: UpdateOptions,
  result: UpdateResult,
): Promise<void> {
  const { repo } = transaction;
  const head = branchTip(repo, branch) ?? "";
  const cut = after && !await isAncestor(repo.root, after, onto.commit) ? after : undefined;
  const incoming = await describeCommits(repo.root, onto.commit, `^${head}`);
  const moves = incoming.length > 0 || cut !== undefined;
  Object.assign(result, {
    from: onto.label,
    incoming,
    outcome: !moves ? "up-to-date" : options.dryRun ? "would-update" : "updated",
  });
  if (moves && holder) requireUpdatable(repo, holder);
  const checkout = moves && holder && await holdCheckout(transaction, holder, { branch, head });
  if (checkout && !options.force) requireNoChanges(checkout);
  const replay = { branch, head, onto: onto.commit, after: cut };
  if (moves) await requireOwnCommits(repo, replay, `Merge instead: ${cmd`gw update --merge --from ${onto.label}`}.`);
  const parent = parentTip(repo, branch);
  if (parent) await warnOfLeftOut(repo.reporter, repo.root, { ...replay, parent, parentAfter }, `'${base}'`);
  const integration: Integration = { action: "rebase", commit: onto.commit, after: cut, stash: options.force };
  if (checkout && options.dryRun) await requireSafe(checkout, await takeSnapshot(checkout), integration);
  if (options.dryRun) return;
  if (moves) {
    const done = await (checkout
      ? integrate(transaction, checkout, integration)
      : rebaseWithoutWorktree(transaction, branch, head, integration));
    result.conflicts = done.conflicts;
    if (!done.result) {
      const rebase = cut ? cmd`git rebase --onto ${onto.label} ${shortId(cut)}` : cmd`git rebase ${onto.label}`;
      const hint =
        `Go there with ${cmd`gw add ${branch}`}, run ${rebase} and resolve it; then run \`gw update --stack\` again.`;
      throw new GwError(
        "conflict",
        `'${branch}' conflicts with ${onto.label} in ${listSome(result.conflicts)}, and is left untouched.`,
        hint,
      );
    }
    if (result.conflicts.length) {
      repo.reporter.warn(`Your uncommitted changes in '${result.name}' conflict, and are also kept in the stash.`);
    }
    if (holder) {
      await followWithSubmodules(transaction, holder, head);
    }
    await noteForcedPush(repo, branch, head);
  }
  if (base !== null && base !== branch) {
    const remote = baseRemote(repo, branch, base);
    const values = branchKeys(branch, {
      gwBase: base,
      gwBaseCommit: onto.commit,
      gwBaseRemote: remote === repo.remote ? undefined : remote,
    });
    await withLock(repo.workspace, () => changeConfig(transaction, repo.root, values));
  }
  await refresh(repo);
}

/** Tries a step. Gives a commit that stands in for the result, for the children to be tried on. */
async function rehearse(
  repo: Repository,
  { branch, after }: Step,
  onto: string,
): Promise<{ commit: string; conflicts: string[] }> {
  const { root } = repo;
  const head = branchTip(repo, branch) ?? "";
  const { tree, conflicts } = await predictRebase(
    root,
    head,
    onto,
    after && !await isAncestor(root, after, onto) ? after : onto,
  );
  return {
    commit: conflicts.length ? head : await writeInternalCommit(root, tree, [onto], "gw: rehearsal"),
    conflicts,
  };
}

/** Git rebases only in a worktree, so this borrows one. It is detached, and the branch moves only once all went well. */
async function rebaseWithoutWorktree(
  transaction: Transaction,
  branch: string,
  head: string,
  integration: Integration,
): Promise<Integrated> {
  const { repo } = transaction;
  const path = statePath(repo.workspace, "scratch", `gw-rebase-${randomId()}`);
  const done = await transaction.temporarily(async (part) => {
    const place = { name: branch, path, branch: null, commit: head, force: false };
    await checkOutFiles(repo, await withLock(repo.workspace, () => registerWorktree(part, place)));
    return await integrate(part, await holdCheckout(part, place), integration);
  });
  if (!done.result) return done;
  const reason = `rebase (finish): refs/heads/${branch} onto ${integration.commit}`;
  await moveFreeBranch(transaction, { branch, before: head, after: done.result, source: integration.commit, reason });
  return done;
}
