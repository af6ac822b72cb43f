import type { GitOperation } from "../git/storage/operation.ts";
import type { AgentState } from "../repository/agent_state.ts";

/** Something that exists only in a worktree, or a reason why that cannot be ruled out. */
export type Unsaved =
  | { kind: "broken"; reason: string }
  | { kind: "operation"; operation: GitOperation }
  /** Paths from the worktree's top. `changed` includes conflicts. */
  | { kind: "dirty"; changed: string[]; untracked: string[] }
  /** `branches` is given for a repository inside the worktree. */
  | { kind: "unpushed"; count: number; branches?: string[] }
  /** Commits that would go with the branch on the remote. */
  | { kind: "only-on-remote"; remote: string; count: number }
  /** Commits that only remote-tracking branches hold, and that the remote did not confirm. */
  | { kind: "unconfirmed"; count: number }
  | { kind: "nested-repository"; path: string }
  | { kind: "submodule"; path: string; holds: Unsaved }
  | { kind: "stash" | "linked-worktree" | "unreadable-repository" };

/** One thing that `gw list` says about a worktree. */
export type State =
  | { kind: "ahead" | "behind" | "unpushed"; count: number }
  | {
    kind:
      | GitOperation
      | AgentState
      | "incomplete"
      | "broken"
      | "dirty"
      | "conflicted"
      | "unsaved"
      | "setting-up"
      | "setup-failed"
      | "needs-setup"
      | "new"
      | "unpublished"
      | "gone"
      | "merged"
      | "locked"
      | "detached"
      | "prunable";
  };
