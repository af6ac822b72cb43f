import { findPullRequests } from "../../forge/pull_requests.ts";
import type { ForgeProblem } from "../../forge/types.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { checkInterrupt } from "../../sys/interrupt.ts";
import type { Row } from "../../ui/worktree_cells.ts";

/** Gives each row its pull request, and the one line that says why some may be missing. */
export async function fillPullRequests(
  repo: Repository,
  rows: Map<Worktree, Row>,
  changed: () => void,
  signal?: AbortSignal,
): Promise<string | null> {
  const branches = [...rows.keys()].flatMap(({ branch }) => branch ?? []);
  const { pullRequests, problem } = await findPullRequests(repo, branches, signal);
  checkInterrupt();
  for (const row of rows.values()) row.pullRequest = pullRequests.get(row.branch ?? "");
  changed();
  return describeProblem(problem);
}

/**
 * The line that says why pull requests are missing. A repository that is on no forge has none to miss, and gets null.
 */
export function describeProblem(problem: ForgeProblem | null): string | null {
  return problem && problem.kind !== "no-forge"
    ? `Pull requests are missing: ${problem.message} ${problem.hint}`
    : null;
}
