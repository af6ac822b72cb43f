import { noteHeads } from "../git/storage/head.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { rememberPrevious } from "../repository/previous.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { unlessMissing } from "../sys/files.ts";
import { note, printPath } from "../ui/messages.ts";
import { respond } from "./invocation.ts";

/** Tells the shell function, through the file that it named, to go to `path` once gw has ended. */
export function moveShell(path: string): void {
  const channel = Deno.env.get("GW_CD_FILE");
  // After Ctrl-Z the function has stopped waiting, and may have deleted the file's folder.
  if (channel) unlessMissing(() => Deno.writeTextFileSync(channel, path));
  else if (Deno.stdout.isTerminal()) note("To have gw move your shell there, run `gw install-shell`.");
}

/** Moves the shell from the current one of `worktrees` to `path`, so that `gw cd -` leads back. */
export function leaveFor(workspace: Workspace, worktrees: Worktree[], path: string): void {
  const current = worktrees.find((worktree) => worktree.current);
  if (current && current.path !== path) rememberPrevious(workspace, current.path);
  noteHeads(workspace.gitDir, worktrees.map(({ gitDir }) => gitDir));
  moveShell(path);
}

/** The whole answer of a command that only goes somewhere. */
export function goTo(workspace: Workspace, worktrees: Worktree[], { name, path, branch }: Worktree): void {
  respond({ name, path, branch }, () => printPath(path));
  leaveFor(workspace, worktrees, path);
}
