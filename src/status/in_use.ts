import { withoutBackgroundProcesses } from "../repository/background.ts";
import type { Repository } from "../repository/repository.ts";
import { type Worktree, worktreeAround } from "../repository/worktrees.ts";
import { isWithin } from "../sys/path.ts";
import { listProcesses, type RunningProcess } from "../sys/processes.ts";

/**
 * The processes that stand in each of `worktrees`, run from it or have a file open there, as far as the system tells.
 * Git is left out, which editors and other gw commands run in every worktree for a moment.
 */
export async function findAllProcessesIn(
  repo: Repository,
  worktrees: Worktree[],
): Promise<Map<Worktree, RunningProcess[]>> {
  const present = worktrees.filter(({ missing }) => !missing);
  // The main worktree may hold the git folder and other worktrees, which are no part of it.
  const isWanted = (path: string): boolean =>
    present.some((one) => isWithin(one.path, path) && !(one.main && isWithin(one.gitDir, path)));
  const all = present.length ? await listProcesses(isWanted, "files") : [];
  return new Map(present.map((worktree) => {
    const isInside = (path: string): boolean => worktreeAround(repo.worktrees, path)?.path === worktree.path;
    return [worktree, all.filter(({ name, paths }) => name !== "git" && paths.some(isInside))];
  }));
}

/** As `findAllProcessesIn`, without the processes that a background hook started, because a removal ends those. */
export async function findProcessesIn(
  repo: Repository,
  worktrees: Worktree[],
): Promise<Map<Worktree, RunningProcess[]>> {
  const users = [...await findAllProcessesIn(repo, worktrees)];
  return new Map(users.map(([worktree, processes]) => [worktree, withoutBackgroundProcesses(worktree, processes)]));
}
