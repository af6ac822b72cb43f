import type { Worktree } from "../../repository/worktrees.ts";
import { otherCheckouts } from "../../submodules/copies.ts";
import { readSubmodules } from "../../submodules/gitmodules.ts";
import { exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { fillSubmodules } from "../../transaction/submodules/fill.ts";
import { startBranches } from "./start_branches.ts";

/** Gives the paths of the submodules that were filled. */
export async function addSubmodules(
  transaction: Transaction,
  worktree: Worktree,
  plan: { branch: string | null; repos: string[]; sparse: string[]; submodules: "fetch" | "offline" | null },
): Promise<string[]> {
  const { path } = worktree;
  const filled = await fillEmptySubmodules(transaction, worktree, {
    fetch: plan.submodules === "fetch",
    isSparse: plan.sparse.length > 0,
  });
  await startBranches(transaction, {
    path,
    branch: plan.branch,
    chosen: plan.repos,
    reporter: transaction.repo.reporter,
  });
  return filled;
}

export async function fillEmptySubmodules(
  transaction: Transaction,
  { path }: Worktree,
  { fetch, isSparse }: { fetch: boolean; isSparse: boolean },
): Promise<string[]> {
  const { workspace, worktrees, reporter } = transaction.repo;
  // In a sparse checkout, git has made an empty folder for each submodule that belongs to it.
  const only = isSparse
    ? (await readSubmodules(path)).filter((one) => !one.optional && exists(join(path, one.path))).map((one) => one.path)
    : undefined;
  const sources = otherCheckouts(workspace, worktrees, path);
  return await fillSubmodules(transaction, { path, sources, only, fetch, reporter });
}
