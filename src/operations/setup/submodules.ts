import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { otherCheckouts } from "../../submodules/copies.ts";
import { fillSubmodules } from "../../submodules/fill.ts";
import { exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { startBranches } from "./start_branches.ts";

/** Gives the paths of the submodules that were filled. */
export async function addSubmodules(
  repo: Repository,
  { path }: Worktree,
  plan: { branch: string | null; repos: string[]; submodules: "fetch" | "offline" | null },
): Promise<string[]> {
  if (!plan.submodules || !exists(join(path, ".gitmodules"))) return [];
  const { reporter } = repo;
  const sources = otherCheckouts(repo.workspace, repo.worktrees, path);
  const filled = await fillSubmodules({ path, sources, fetch: plan.submodules === "fetch", reporter });
  await startBranches({ path, branch: plan.branch, chosen: plan.repos, reporter });
  return filled;
}
