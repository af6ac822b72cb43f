import type { GitOperation } from "../git/storage/operation.ts";
import type { AgentState } from "../repository/agent_state.ts";
import type { SetupState } from "../repository/background.ts";

/** The state of a worktree. `gw list --json` prints an array of these. */
export interface WorktreeStatus {
  name: string;
  path: string;
  branch: string | null;
  /** The commit that is checked out; null on a branch without commits. */
  head: string | null;
  /** Such as `origin/feat`. It need not exist. */
  upstream: string | null;
  /** Commits ahead of the upstream. */
  ahead: number;
  behind: number;
  /** The branch that it stands on: the one that gw started it from, or once that has landed, the next one below. */
  base: string | null;
  current: boolean;
  /** It is the repository's main worktree. */
  main: boolean;
  /** It has staged, unstaged or untracked changes, also in a submodule. Null when the files were not looked at. */
  dirty: boolean | null;
  conflicted: boolean;
  operation: GitOperation | null;
  /** Commits that no remote, fetched pull request or default branch has, and that are not merged. */
  unpushed: number;
  /** The branch has no commits of its own yet. */
  new: boolean;
  /** gw set its upstream, and has never seen that exist. */
  unpublished: boolean;
  /** Its upstream no longer exists. */
  gone: boolean;
  /** Its own commits are in its base or the default branch, by merge, fast-forward, rebase or squash. */
  merged: boolean;
  locked: boolean;
  lockReason: string | null;
  detached: boolean;
  /** Its folder is gone. */
  prunable: boolean;
  /** It is being created, or that was interrupted. */
  incomplete: boolean;
  /** Why it could not be checked. */
  broken: string | null;
  /** The state of its background hook; null if none has run, or its result has been deleted. */
  setup: SetupState | null;
  /** It never had its files and hooks, or gw has deleted what they installed. */
  needsSetup: boolean;
  /** The first of its ten ports; null until they are handed out. */
  port: number | null;
  /** What the coding agent in it is doing; null if there is none. */
  agent: AgentState | null;
  /** When it was last made, committed in or checked out, in ISO 8601. */
  lastUsed: string;
  /** The words that `gw list` shows. */
  states: string[];
  /** What exists only here, in words. `gw remove` refuses unless this is empty. */
  unsaved: string[];
}
