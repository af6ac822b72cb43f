import { commonDirOf, readFormat } from "../git/storage/format.ts";
import { gitDirOf, isGitDir } from "../git/storage/git_dir.ts";
import { headBranch } from "../git/storage/head.ts";
import { isSubmoduleGitDir } from "../git/storage/modules.ts";
import { hasRecordNamed } from "../git/storage/names.ts";
import { honourSharing } from "../git/storage/shared_repository.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { GwError } from "../sys/errors.ts";
import { isFolder, realPath } from "../sys/files.ts";
import { ancestors, basename, dirname, isWithin, resolve } from "../sys/path.ts";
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
  // Set on passing a worktree whose `.git` points to a record that is gone. A repository further up then counts only
  // if that worktree is its own.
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
    if (isSubmoduleGitDir(workspace.gitDir)) submodule = workspace;
    else if (submodule && !lostRecord) return { ...workspace, submodule: submodule.root };
    else if (!lostRecord || isWithin(statePath(workspace), cwd)) return workspace;
    else return hasRecordNamed(workspace.gitDir, lostRecord) ? workspace : null;
  }
  return submodule;
}

/** `app.worktrees` belongs to `app`, which matters to a shell whose own worktree is gone. */
function cloneBeside(folder: string): string | null {
  return folder.endsWith(".worktrees") ? gitDirOf(folder.slice(0, -".worktrees".length)) : null;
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
