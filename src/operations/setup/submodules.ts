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
  { path }: Worktree,
  plan: { branch: string | null; repos: string[]; sparse: string[]; submodules: "fetch" | "offline" | null },
): Promise<string[]> {
  const { repo } = transaction;
  const { reporter } = repo;
  const sources = otherCheckouts(repo.workspace, repo.worktrees, path);
  // In a sparse checkout, git has made an empty folder for each submodule that belongs to it.
  const only = plan.sparse.length
    ? (await readSubmodules(path)).filter((one) => !one.optional && exists(join(path, one.path))).map((one) => one.path)
    : undefined;
  const filled = await fillSubmodules(transaction, {
    path,
    sources,
    only,
    fetch: plan.submodules === "fetch",
    reporter,
  });
  await startBranches(transaction, { path, branch: plan.branch, chosen: plan.repos, reporter });
  return filled;
}
