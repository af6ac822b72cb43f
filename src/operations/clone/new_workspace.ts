// Making a repository: `gw clone`, and `gw init` in an empty folder. A workspace is a bare repository in `.bare`, a
// `.git` file that points to it, and a first worktree from `addWorktree`. There is no repository yet to hold a record,
// so this is the one operation that writes without a transaction. It claims an empty folder first, and empties it again
// if a later step fails.

import { changeSettingsFile } from "../../config/edit.ts";
import { loadUserSettings } from "../../config/load.ts";
import { settingsFileIn } from "../../config/locations.ts";
import { readGitConfig } from "../../git/read/config.ts";
import { namesUnder, readRefs, shortRef, targetOfSymbolicRef } from "../../git/read/refs.ts";
import { findWorkingKey, keyWasRefused, sshCommandFor, sshEnvironment } from "../../git/read/ssh.ts";
import { requireGit } from "../../git/read/version.ts";
import { setGitConfig } from "../../git/write/config.ts";
import {
  cloneBare,
  initBare,
  initCheckout,
  keepOnlyRemoteBranches,
  pointAtGitDir,
} from "../../git/write/new_repository.ts";
import { requireValidBranchName } from "../../repository/branch_config.ts";
import {
  type OpenOptions,
  openRepository,
  readyWorktreeOf,
  remoteTip,
  type Repository,
} from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { deleteEmptyParents, deleteTree, exists, isOccupied, readFolder, realPath } from "../../sys/files.ts";
import { ancestors, join } from "../../sys/path.ts";
import { silentReporter, withProgress } from "../../sys/reporter.ts";
import { cmd } from "../../sys/words.ts";
import { addWorktree } from "../add/add.ts";
import type { Checkout } from "../add/types.ts";

export interface CloneOptions extends OpenOptions {
  /** The branch to check out, which then becomes the default. */
  branch?: string;
  depth?: number;
  filter?: string;
  sshKey?: string;
  submodules?: boolean;
}

export interface NewWorkspace {
  root: string;
  /** Its first worktree. */
  path: string;
  branch: string;
}

/** `app` for `git@host:team/app.git`. */
export function repositoryName(url: string): string {
  return url.replace(/[/\\]+(\.git|\.bare)?\/*$/, "").split(/[/:]/).at(-1)?.replace(/\.(git|bundle)$/, "") ||
    "repository";
}

/**
 * Clones `url`, which may be relative to `cwd`, into `folder/.bare`, with a worktree for the default branch.
 * @throws if that fails; nothing is then left behind.
 */
export function cloneWorkspace(
  cwd: string,
  url: string,
  folder: string,
  options: CloneOptions = {},
): Promise<NewWorkspace> {
  return inNewFolder(folder, options, async (root) => {
    const gitDir = join(root, ".bare");
    await withProgress(
      options.reporter ?? silentReporter,
      "Cloning",
      () => cloneWithWorkingKey(cwd, url, gitDir, options),
    );
    const refs = await readRefs(gitDir);
    const local = namesUnder(refs, "refs/heads/");
    const head = shortRef(await targetOfSymbolicRef(gitDir, "HEAD") ?? "");
    const branch = options.branch ?? [head, "main", "master", ...local].find((name) => local.includes(name)) ?? head;
    if (local.length && !local.includes(branch)) {
      throw new GwError(
        "not-found",
        `'${branch}' is not a branch of ${url}.`,
        `${cmd`git ls-remote --heads ${url}`} lists its branches.`,
      );
    }
    await keepOnlyRemoteBranches(gitDir, local, branch);
    if (options.branch) changeSettingsFile(settingsFileIn(root), { defaultBranch: branch });
    return branch;
  });
}

/** Makes a workspace with no remote and no commit, and a worktree for its first branch. */
export function createEmptyWorkspace(folder: string, options: CloneOptions = {}): Promise<NewWorkspace> {
  return inNewFolder(folder, options, async (root) => {
    const config = await readGitConfig("/");
    const branch = options.branch ?? config.get("init.defaultBranch") ?? "main";
    await initBare(join(root, ".bare"), branch);
    if (options.sshKey !== undefined) {
      await setGitConfig(join(root, ".bare"), { "core.sshCommand": sshCommandFor(config, options.sshKey) });
    }
    return branch;
  });
}

/** Makes `folder` a repository with no commit, and leaves what is in it alone. */
export async function makeRepositoryIn(folder: string, objectFormat: string): Promise<void> {
  await requireGit();
  await initCheckout(folder, objectFormat);
}

async function inNewFolder(
  folder: string,
  options: CloneOptions,
  makeBare: (root: string) => Promise<string>,
): Promise<NewWorkspace> {
  await requireGit();
  // A broken file would stop the first worktree, and it is better to learn that before a long clone.
  loadUserSettings();
  if (options.branch !== undefined) requireValidBranchName(options.branch);
  const root = realPath(folder);
  const firstMade = [...ancestors(root)].findLast((path) => !exists(path));
  if (isOccupied(root) || !claim(root)) {
    throw new GwError(
      "already-exists",
      `${root} already exists and is not an empty folder.`,
      "Name another folder, or move that one away.",
    );
  }
  let isUsable = (): boolean => false;
  try {
    const branch = await makeBare(root);
    pointAtGitDir(root, ".bare");
    const repo = await openRepository(root, { ...options, justCloned: true });
    isUsable = () => readyWorktreeOf(repo.worktrees, branch) !== undefined;
    const { path } = await addWorktree(repo, { name: branch, submodules: options.submodules }, {
      choose: () => Promise.resolve(firstCheckout(repo, branch)),
    });
    return { root, path, branch };
  } catch (error) {
    // The worktree is complete, so only a post hook can have failed. An earlier hook may have opened an editor there.
    if (isUsable()) {
      options.reporter?.warn(`The workspace ${root} stays, but its hooks have not finished.`);
      throw error;
    }
    for (const { name } of readFolder(root)) deleteTree(join(root, name));
    // A parent that was made here may have been given other things since.
    if (firstMade) deleteEmptyParents(join(root, ".bare"), firstMade);
    throw error;
  }
}

function firstCheckout(repo: Repository, branch: string): Checkout {
  const commit = remoteTip(repo, branch);
  return {
    action: commit ? "track" : "orphan",
    branch,
    commit,
    from: commit && `origin/${branch}`,
    config: repo.remote ? { remote: repo.remote, merge: `refs/heads/${branch}` } : {},
    unpublished: !commit && repo.remote !== null,
  };
}

/** Of two clones into one folder only one goes on, so that the loser does not clean up the winner's work. */
function claim(root: string): boolean {
  Deno.mkdirSync(root, { recursive: true });
  try {
    Deno.mkdirSync(join(root, ".bare"));
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) return false;
    throw error;
  }
}

/** If the server refuses ssh's own choice of key, this tries the others, and stores the one that works. */
async function cloneWithWorkingKey(cwd: string, url: string, gitDir: string, options: CloneOptions): Promise<void> {
  const config = await readGitConfig("/");
  const { depth, filter } = options;
  const cloneWith = (key: string | undefined) =>
    cloneBare(cwd, { url, gitDir, depth, filter, env: sshEnvironment(config, key) });
  let key = options.sshKey;
  let { failure, ignored } = await cloneWith(key);
  if (key === undefined && failure && keyWasRefused(failure.reason)) {
    key = await findWorkingKey(cwd, config, url) ?? undefined;
    if (key) {
      options.reporter?.note(`The server accepts ${key}; this workspace will use it.`);
      ({ failure, ignored } = await cloneWith(key));
    }
  }
  if (failure) {
    const hint = failure.reason === "disk-full"
      ? "The disk is full. Free some space, then run the command again."
      : keyWasRefused(failure.reason)
      ? `The server refused ${key ?? "every key in ~/.ssh"} for this repository. Check the address, add the public ` +
        "key to your account there, or name another key with `--ssh-key <file>`."
      : `Check the address, your network and your credentials with ${cmd`git ls-remote ${url}`}.`;
    throw new GwError("unreachable", `Cannot clone ${url}: ${failure.complaint}`, hint);
  }
  for (const warning of ignored) options.reporter?.warn(warning);
  if (key !== undefined) await setGitConfig(gitDir, { "core.sshCommand": sshCommandFor(config, key) });
}
