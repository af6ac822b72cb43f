import { commonDirOf, readFormat } from "../git/storage/format.ts";
import { gitDirOf, isGitDir } from "../git/storage/git_dir.ts";
import { headBranch } from "../git/storage/head.ts";
import { honourSharing } from "../git/storage/shared_repository.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { GwError } from "../sys/errors.ts";
import { exists, isFolder, realPath } from "../sys/files.ts";
import { ancestors, basename, dirname, isWithin, join, resolve } from "../sys/path.ts";
import { cmd } from "../sys/words.ts";

/**
 * Finds the repository around `folder` without starting git. From a submodule it finds the superproject.
 * @throws if there is none.
 */
export function discoverWorkspace(folder: string): Workspace {
  const workspace = findWorkspace(folder);
  if (workspace) return workspace;
  const stray = [...ancestors(realPath(folder))].find((at) => gitDirOf(at));
  if (stray) {
    throw new GwError(
      "not-a-repository",
      `${stray} belongs to a repository that is no longer at ${gitDirOf(stray)}.`,
      `If the repository has moved, go there and run ${cmd`gw repair ${stray}`}.`,
    );
  }
  throw new GwError(
    "not-a-repository",
    `${folder} is not in a git repository.`,
    "Go to one, name one with `-C <path>`, or get one with `gw clone <url>`.",
  );
}

/** As `discoverWorkspace`, but gives null outside a repository. */
export function findWorkspace(folder: string): Workspace | null {
  const cwd = realPath(folder);
  const ceilings = (Deno.env.get("GIT_CEILING_DIRECTORIES") ?? "").split(":");
  /** The record that a worktree on the way up names in vain. Only its own repository may be found above it. */
  let lostRecord: string | null = null;
  let submodule: Workspace | null = null;
  for (const at of ancestors(cwd)) {
    if (at !== cwd && ceilings.includes(at)) break;
    const gitDir = gitDirOf(at) ?? (isGitDir(at) ? at : null) ?? cloneBeside(at);
    if (!gitDir) continue;
    if (!isFolder(gitDir)) {
      lostRecord = basename(gitDir);
      continue;
    }
    const workspace = describe(gitDir, at, cwd);
    if (isSubmodule(workspace)) submodule = workspace;
    else if (submodule && !lostRecord) return { ...workspace, submodule: submodule.root };
    else if (!lostRecord || isWithin(statePath(workspace), cwd)) return workspace;
    else return exists(join(workspace.gitDir, "worktrees", lostRecord)) ? workspace : null;
  }
  return submodule;
}

/** `app.worktrees` belongs to `app`, which matters to a shell whose own worktree is gone. */
function cloneBeside(folder: string): string | null {
  return folder.endsWith(".worktrees") ? gitDirOf(folder.slice(0, -".worktrees".length)) : null;
}

/** One with worktrees of its own is being used as a repository in its own right. */
function isSubmodule({ gitDir }: Workspace): boolean {
  return gitDir.includes("/modules/") && readFormat(gitDir).worktree !== null &&
    !exists(join(gitDir, "worktrees"));
}

function describe(ownGitDir: string, foundAt: string, cwd: string): Workspace {
  const gitDir = commonDirOf(ownGitDir);
  const { bare, worktree: configured, sharedRepository } = readFormat(gitDir);
  honourSharing(gitDir, sharedRepository);
  const parent = dirname(gitDir);
  const parentPointsHere = gitDirOf(parent) === gitDir;
  if (bare) {
    return parentPointsHere
      ? { layout: "workspace", root: parent, gitDir, cwd }
      : { layout: "bare", root: gitDir, gitDir, cwd };
  }
  const root = configured !== null
    ? realPath(resolve(gitDir, configured))
    : [parent, foundAt, ...[...ancestors(foundAt)].map((at) => at.replace(/\.worktrees$/, ""))]
      .find((folder) => gitDirOf(folder) === gitDir);
  // Nothing leads from a separate git folder back to its main worktree.
  if (root === undefined) return { layout: "bare", root: gitDir, gitDir, cwd };
  const isGwTools = headBranch(gitDir) === "gw_root";
  return { layout: isGwTools ? "gw-tools" : "clone", root, gitDir, cwd };
}

/** The folder that new worktrees go into unless `worktreePath` is set. */
export function defaultBase({ layout, root }: Workspace): string {
  return layout === "clone" ? `${root}.worktrees` : root;
}
