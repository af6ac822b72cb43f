// @ts-types="@types/picomatch"
import picomatch from "picomatch";
import { gitDirOf } from "../git/storage/git_dir.ts";
import { dotGitKind } from "../git/storage/names.ts";
import { isFolder } from "../sys/files.ts";
import { isWithin } from "../sys/path.ts";
import { cmd } from "../sys/words.ts";
import { branchSetting } from "./branch_config.ts";
import { remoteTip, type Repository } from "./repository.ts";
import { isIncomplete, type Worktree } from "./worktrees.ts";

/** Why gw will not do something, and what the user can do about it. */
export interface Refusal {
  reason: string;
  hint: string;
}

export function branchProtection(repo: Repository, branch: string | null): Refusal | null {
  if (branch === null) return null;
  if (branch === repo.defaultBranch) {
    return { reason: "it has the default branch", hint: "gw always protects the default branch." };
  }
  if (branch === "gw_root") return { reason: "gw_root is always protected", hint: "Name another worktree." };
  // `bash` lets `release/*` cover `release/1/hotfix` too, as it does in git's own patterns.
  // Case and accents' spelling are ignored, since protecting too much loses nothing.
  const options = { bash: true, dot: true, nocase: true };
  const glob = repo.settings.protectedBranches.find((glob) =>
    glob && (glob === branch || picomatch.isMatch(branch.normalize(), glob.normalize(), options))
  );
  return glob
    ? { reason: `its branch is protected by '${glob}'`, hint: "`gw config` shows where protectedBranches is set." }
    : null;
}

/** Why a worktree's folder may be neither removed nor moved. */
export function folderProtection(repo: Repository, worktree: Worktree): Refusal | null {
  const { name, path, lockReason } = worktree;
  if (worktree.main) {
    return { reason: "it is the main worktree", hint: "It holds the repository itself. Name another worktree." };
  }
  if (isIncomplete(worktree)) {
    return {
      reason: "it is still being created, or that was interrupted",
      hint: "Wait for it, or run `gw doctor --fix`.",
    };
  }
  if (lockReason !== null) {
    return { reason: `it is locked${lockReason && ` (${lockReason})`}`, hint: `${cmd`gw unlock ${name}`} unlocks it.` };
  }
  const inner = repo.worktrees.find((other) => other !== worktree && !other.missing && isWithin(path, other.path));
  if (inner) return { reason: `it contains the worktree '${inner.name}'`, hint: "Remove or move that one first." };
  // A copy of a repository has records that point at the original's worktrees.
  const owner = worktree.missing ? null : gitDirOf(path);
  if (owner && owner !== worktree.gitDir && isFolder(owner)) {
    return { reason: `its folder now belongs to ${owner}`, hint: "`gw doctor` finds what is wrong." };
  }
  if (dotGitKind(path) === "folder") {
    return {
      reason: "its .git is a folder, which may hold a repository",
      hint: "Move that away, then run `gw repair`.",
    };
  }
  return null;
}

/** Why a worktree is never removed, even with `--force`. Clearing a record whose folder is gone harms no branch. */
export function removalProtection(repo: Repository, worktree: Worktree): Refusal | null {
  return folderProtection(repo, worktree) ?? (worktree.missing ? null : branchProtection(repo, worktree.branch));
}

export function protectionOf(repo: Repository, worktree: Worktree): string | null {
  return removalProtection(repo, worktree)?.reason ?? null;
}

/** Names that the common workflows give to their permanent branches. */
const LONG_LIVED_NAMES = ["develop", "development", "staging", "production", "stable"];
/** These are permanent if they are the team's, but may as well be one person's passing branch. */
const SHARED_NAMES = /^(main|master|trunk|dev|next|qa|uat|prod)$/;
const RELEASE_NAMES = /^((releases?|stable|support|maint|maintenance)[/-]v?\d.*|v?\d[\d.]*\.x)$/;

/**
 * Whether `branch` goes on after it is merged, so that no command takes it for finished or rewrites it. Besides the
 * permanent ones, that is a branch of the team's from which others start.
 */
export function isLongLived(repo: Repository, branch: string): boolean {
  return isPermanent(repo, branch) || (isTeams(repo, branch) && hasChildren(repo, branch));
}

/** Whether a setting or its name says that `branch` is long-lived. Any other may be a colleague's feature. */
export function isPermanent(repo: Repository, branch: string): boolean {
  if (branchProtection(repo, branch) || LONG_LIVED_NAMES.includes(branch)) return true;
  if (RELEASE_NAMES.test(branch)) return isTeams(repo, branch) || hasChildren(repo, branch);
  return SHARED_NAMES.test(branch) && isTeams(repo, branch);
}

/** It is on the remote, and gw did not start it. */
function isTeams(repo: Repository, branch: string): boolean {
  if (branchSetting(repo, branch, "gwBase") || branchSetting(repo, branch, "gwRequest")) return false;
  return remoteTip(repo, branch, branchSetting(repo, branch, "remote") ?? repo.remote) !== null;
}

function hasChildren(repo: Repository, branch: string): boolean {
  return repo.gitConfig.subsections("branch", "gwBase").some((other) =>
    branchSetting(repo, other, "gwBase") === branch || branchSetting(repo, other, "gwTrunk") === branch
  );
}
