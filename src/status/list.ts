import type { Repository } from "../repository/repository.ts";
import { judgeWorktrees } from "./judge.ts";
import { type Filters, passesFilters } from "./states.ts";
import type { WorktreeStatus } from "./worktree_status.ts";

export interface ListOptions extends Filters {
  /** Skips everything that needs a look at the files. */
  fast?: boolean;
}

/** The status of each worktree that passes the filters: the default branch and `develop` first, the rest by name. */
export async function listWorktrees(repo: Repository, options: ListOptions = {}): Promise<WorktreeStatus[]> {
  const verdicts = await judgeWorktrees(repo, repo.worktrees, { fast: options.fast, forDisplay: true });
  return verdicts.map(({ status }) => status).filter((status) => passesFilters(status, options));
}
