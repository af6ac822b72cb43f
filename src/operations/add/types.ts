import type { BranchConfig } from "../../repository/branch_config.ts";
import type { FilesToCopy } from "../setup/files.ts";

/** What to add. Only `name` is needed. */
export interface AddRequest {
  /** The worktree's name, and unless `branch` is given also its branch. */
  name: string;
  branch?: string;
  /** Where a new branch starts: a branch, `origin/x`, a tag or a commit. By default, the remote's default branch. */
  from?: string;
  /** Any place for the folder. */
  path?: string;
  /** Insists on a new or on an existing branch. */
  insist?: "new" | "existing";
  /** Puts the branch on the start point although it exists. */
  reset?: boolean;
  /** Moves the current worktree's uncommitted work along. A new branch then starts at the current commit. */
  carry?: boolean;
  /** Checks out only these folders, and the files at the top. */
  sparse?: string[];
  detach?: boolean;
  orphan?: boolean;
  /** False sets no upstream. */
  track?: boolean;
  /** Allows a second checkout of a branch. */
  force?: boolean;
  /** Publishes the branch. By default, as `autoPush` says. */
  push?: boolean;
  /** False stays off the network. */
  fetch?: boolean;
  /** False copies none of the configured files. */
  copy?: boolean;
  /** Globs to copy besides the configured files. */
  copyPatterns?: string[];
  /** False leaves submodules empty. */
  submodules?: boolean;
  /** The sub-repositories of an umbrella that get the new branch too, or `["all"]`. */
  repos?: string[];
  /** A private key to fetch with. It is stored for later fetches. */
  sshKey?: string;
}

/** What is checked out, and what has to happen to the branch first. */
export interface Checkout {
  /**
   * `create` a new branch, `track` one that is only on the remote, `checkout` a local one, `detach` at a commit, start
   * an `orphan` branch, or `enter` the worktree that already has it.
   */
  action: "create" | "track" | "checkout" | "detach" | "orphan" | "enter";
  branch: string | null;
  commit: string | null;
  /** How to speak of the place where a branch that is made here starts. */
  from: string | null;
  /** The commit from which a local branch is fast-forwarded. */
  fastForwardFrom?: string;
  /** The commit from which a local branch is reset. */
  resetFrom?: string;
  config: BranchConfig;
  /** Its upstream does not exist yet. */
  unpublished?: boolean;
}

/** What `gw add` will do. `--dry-run` prints it. */
export interface AddPlan extends Checkout {
  name: string;
  path: string;
  /** The worktree may share its branch with another. */
  force: boolean;
  /** Whether submodules are filled, and whether they may be fetched for that. */
  submodules: "fetch" | "offline" | null;
  /** The command for git's `core.sshCommand`, if a key was named. */
  sshCommand?: string;
  push: boolean;
  /** Paths of hand-deleted worktrees whose records are cleared first. */
  leftovers: string[];
  copy: FilesToCopy | null;
  /** The sub-repositories that get the branch too. */
  repos: string[];
  /** The only folders to check out, or none for all. */
  sparse: string[];
  /** The uncommitted files that move along. */
  carry: string[];
  hooks: string[];
}

export interface AddResult extends Pick<AddPlan, "action" | "name" | "path" | "branch" | "from" | "resetFrom"> {
  head: string | null;
  /** False if the worktree was already there. */
  created: boolean;
  /** It was already there, and the caller chose to go in. */
  entered: boolean;
  base: string | null;
  /** The files that were copied or linked. */
  copied: string[];
  /** The uncommitted files that were moved into it. */
  carried: string[];
  submodules: string[];
  pushed: boolean;
}

/** The result of a plan of which nothing has been done yet. */
export function resultOf(
  { action, name, path, branch, from, resetFrom, commit }: AddPlan,
  base: string | null,
): AddResult {
  return {
    action,
    name,
    path,
    branch,
    from,
    ...resetFrom && { resetFrom },
    head: commit,
    created: action !== "enter",
    entered: false,
    base,
    copied: [],
    carried: [],
    submodules: [],
    pushed: false,
  };
}
