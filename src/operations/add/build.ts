import { resolveCommit } from "../../git/read/refs.ts";
import { takeLock } from "../../git/storage/workspace_lock.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { refresh, refreshWorktrees } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { deleteTree, exists, isOccupied } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { isWithin, join } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";
import { copyFiles } from "../setup/files.ts";
import { checkOutFiles, runGitHook } from "../../transaction/changes/add/populate.ts";
import type { PreparedCheckout } from "../../transaction/changes/add/prepared.ts";
import { configure, makeBranch, registerWorktree } from "./register.ts";
import { makeSparse } from "./sparse.ts";
import type { AddPlan, AddResult } from "./types.ts";

/** Makes the branch and the worktree, fills it, and notes that in `result`. False if the plan has been overtaken. */
export async function build(
  transaction: Transaction,
  plan: AddPlan,
  result: AddResult,
  prepared?: PreparedCheckout | null,
): Promise<boolean> {
  const { repo } = transaction;
  const { path, commit } = plan;
  using lock = await takeLock(repo.workspace);
  if (!await clearTheWay(transaction, plan)) return false;
  await makeBranch(transaction, plan);
  const worktree = await registerWorktree(transaction, plan);
  transaction.concerns(plan);
  if (plan.sparse.length) await makeSparse(worktree, plan.sparse);
  const fill = async (commit: string): Promise<void> => {
    const isThere = prepared &&
      await withProgress(repo.reporter, `Checking out ${plan.name}`, () => prepared.moveInto(worktree, commit));
    if (!isThere) await checkOutFiles(repo, worktree);
  };
  await allFinished([
    commit && fill(commit),
    configure(transaction, plan).finally(lock.release).then(() => refresh(repo)),
  ]);
  if (commit) await runGitHook(repo, worktree, commit);
  if (plan.submodules && exists(join(path, ".gitmodules"))) {
    result.submodules = await (await import("../setup/submodules.ts")).addSubmodules(transaction, worktree, plan);
  }
  if (plan.carry.length && commit) {
    result.carried = await (await import("./carry.ts")).carryWork(transaction, worktree, commit);
  }
  result.copied = await copyFiles(repo, worktree, plan.copy);
  deleteTree(join(worktree.gitDir, "locked"));
  await refreshWorktrees(repo, path);
  return true;
}

/** Checks, under the lock, that the plan still holds, and clears the stale records that are in its way. */
async function clearTheWay(transaction: Transaction, plan: AddPlan): Promise<boolean> {
  const { repo } = transaction;
  const { path, branch } = plan;
  const known = repo.worktrees.map(({ path }) => path);
  await refreshWorktrees(repo);
  const leftovers = repo.worktrees.filter((one) => one.missing && plan.leftovers.includes(one.path));
  const isInTheWay = (one: Worktree): boolean =>
    one.path === path || (branch !== null && one.branch === branch && !plan.force) ||
    (!known.includes(one.path) && isWithin(one.path.toLowerCase(), path.toLowerCase()));
  const tip = branch && await resolveCommit(repo.root, `refs/heads/${branch}`);
  if (
    isOccupied(path) || repo.worktrees.some((one) => !leftovers.includes(one) && isInTheWay(one)) ||
    tip !== (plan.action === "checkout" ? plan.fastForwardFrom ?? plan.resetFrom ?? plan.commit : null)
  ) return false;
  for (const leftover of leftovers) {
    await (await import("../remove/clear_record.ts")).clearRecord(transaction, leftover, "add");
    repo.reporter.note(`Cleared the record of ${leftover.path}, whose folder is gone, into the trash.`);
  }
  return true;
}
