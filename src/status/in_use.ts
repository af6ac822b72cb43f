import { withoutBackgroundProcesses } from "../repository/background.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { isWithin } from "../sys/path.ts";
import { listProcesses, type RunningProcess } from "../sys/processes.ts";

/**
 * The processes whose current folder is in each of `worktrees`, as far as the system tells. Processes that a background
 * hook started are left out, because a removal ends them. So is git, which editors and other gw commands run in every
 * worktree for a moment.
 */
export async function findProcessesIn(worktrees: Worktree[]): Promise<Map<Worktree, RunningProcess[]>> {
  const present = worktrees.filter(({ missing }) => !missing);
  const all = present.length ? await listProcesses((cwd) => present.some(({ path }) => isWithin(path, cwd))) : [];
  return new Map(present.map((worktree) => {
    const inside = all.filter(({ name, cwd }) => name !== "git" && isWithin(worktree.path, cwd));
    return [worktree, withoutBackgroundProcesses(worktree, inside)];
  }));
}
