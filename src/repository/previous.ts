import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { bestEffort, readText } from "../sys/files.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

/** Notes the worktree that is being left, for `gw cd -` in a shell that does not know it itself. */
export function rememberPrevious(workspace: Workspace, path: string): void {
  const file = statePath(workspace, "previous");
  bestEffort(() => readText(file) === path || writeAtomic(file, path));
}

/** The shell function writes over the old path, and ends the new one with a NUL. */
export function readPrevious(workspace: Workspace): string | null {
  return bestEffort(() => readText(statePath(workspace, "previous"))?.split("\0")[0] ?? null);
}
