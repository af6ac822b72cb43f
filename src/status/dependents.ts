// Tools that are run in a linked worktree write its path into places that outlive it: git's hooks and config, which
// all worktrees share, and the main worktree's installed packages. Those then depend on that folder. This file finds
// them, and where each could lead instead. It starts no process.

import { readFormat } from "../git/storage/format.ts";
import { submoduleStoreOf } from "../git/storage/git_dir.ts";
import { gitDirsBelow } from "../git/storage/modules.ts";
import { configFileOf, defaultHooksFolder } from "../git/storage/names.ts";
import { findInstalls, packageLinks } from "../repository/packages.ts";
import { baseFolder } from "../repository/placement.ts";
import { homeWorktree, type Repository } from "../repository/repository.ts";
import { bestEffort, lstat, readFolder, readText, realPath } from "../sys/files.ts";
import { basename, dirname, expandHome, isAbsolute, isWithin, join, relative, resolve } from "../sys/path.ts";
import { editableInstalls } from "../sys/virtual_env.ts";

export interface Dependent {
  kind: "hook" | "hooks-path" | "submodule" | "package";
  /** The symlink, config file or script that names the path. */
  file: string;
  /** The absolute path that it leads to, which may be gone. */
  target: string;
  /** The symlink's text, or the value of `key`. A mention in a script has none, and gw does not rewrite that. */
  text?: string;
  key?: string;
}

/** What depends on a folder that goes, and where it should lead from now on. Null if gw cannot mend it. */
export interface Redirection {
  dependent: Dependent;
  to: string | null;
}

const LARGEST_SCRIPT = 256 * 1024;

/** All that may lead into a worktree, wherever it leads. `former` are the paths of worktrees that are gone. */
export function findDependents(repo: Repository, former: string[] = []): Dependent[] {
  const home = homeWorktree(repo);
  const owners = repo.worktrees.filter((one) => (one.main || one === home) && !one.missing);
  const folders = [...repo.worktrees.filter(({ main }) => !main).map(({ path }) => path), ...former];
  return [
    ...hookDependents(repo, [...folders, baseFolder(repo.workspace, repo.settings)]),
    ...submoduleDependents(repo),
    ...owners.flatMap(({ path }) => packageDependents(path)),
  ].map((dependent) => {
    // Resolving every link would be slow, and would hide one that only passes through a worktree.
    const isPlain = [repo.root, ...folders].some((folder) => isWithin(folder, dependent.target));
    return isPlain ? dependent : { ...dependent, target: realPath(dependent.target) };
  });
}

/**
 * What leads into the worktree at `from`. With `to` it moves there. Otherwise it goes, and the default branch's
 * worktree stands in for it.
 */
export function planRedirections(repo: Repository, from: string, to?: string): Redirection[] {
  const home = homeWorktree(repo)?.path;
  return findDependents(repo, [from]).filter(({ file, target }) => isWithin(from, target) && !isWithin(from, file))
    .map((dependent) => {
      const place = to ?? home;
      const target = place && dependent.text !== undefined && join(place, relative(from, dependent.target));
      const isUsable = target && (to || (canStandIn(dependent, target) && !isWithin(from, realPath(target))));
      return { dependent, to: isUsable ? target : null };
    });
}

/** A package manager leaves hundreds of links, so one message stands for all that fare alike. */
export function groupAlike(all: Redirection[]): [Redirection, ...Redirection[]][] {
  const groups = Map.groupBy(all, ({ dependent, to }) => `${dependent.kind === "package" || dependent.file} ${!to}`);
  return [...groups.values()] as [Redirection, ...Redirection[]][];
}

export function canStandIn({ file }: Dependent, target: string): boolean {
  return target !== file && leadsAnywhere(target);
}

/** Follows symlinks. */
export function leadsAnywhere(path: string): boolean {
  return bestEffort(() => Deno.statSync(path)) !== null;
}

/** The links and editable installs among the packages of the checkout at `top`. */
export function packageDependents(top: string): Dependent[] {
  return findInstalls(top).map((folder) => join(top, folder)).flatMap((folder) => {
    if (lstat(folder)?.isSymlink) return linkAt("package", folder);
    if (basename(folder) === "node_modules") return packageLinks(folder).flatMap((link) => linkAt("package", link));
    return editableInstalls(folder).map(({ file, source }): Dependent => ({ kind: "package", file, target: source }));
  });
}

/**
 * The hooks that all worktrees share, and the setting that names their folder. A script is searched for paths that
 * begin with one of `folders`.
 */
export function hookDependents({ gitConfig, workspace }: Repository, folders: string[]): Dependent[] {
  const key = "core.hooksPath";
  const text = gitConfig.get(key);
  const chosen = text ? expandHome(text) : defaultHooksFolder(workspace.gitDir);
  // Git looks for a relative folder in each worktree, so that one is not shared.
  if (!isAbsolute(chosen)) return [];
  const setting: Dependent[] = text
    ? [{ kind: "hooks-path", file: configFileOf(workspace.gitDir), target: resolve(chosen), text, key }]
    : linkAt("hook", chosen);
  const folder = realPath(chosen);
  const hooks = (bestEffort(() => readFolder(folder)) ?? []).filter(({ name }) => !name.endsWith(".sample"));
  return [
    ...setting,
    ...hooks.flatMap(({ name, isSymlink }) =>
      isSymlink ? linkAt("hook", join(folder, name)) : mentionsIn(join(folder, name), folders)
    ),
  ];
}

function mentionsIn(file: string, folders: string[]): Dependent[] {
  const info = lstat(file);
  const script = info?.isFile && info.size <= LARGEST_SCRIPT ? bestEffort(() => readText(file)) : null;
  const code = script?.replace(/^\s*#(?!!).*/gm, "").replaceAll("\\ ", " ") ?? "";
  const targets = folders.flatMap((folder) =>
    code.split(folder).slice(1).flatMap((rest) => /^[\w.-]/.test(rest) ? [] : folder + rest.replace(/[\s"':;)].*/s, ""))
  );
  return [...new Set(targets)].map((target) => ({ kind: "hook", file, target }));
}

/** `git submodule` may tie a git folder that belongs to the main worktree to another worktree's copy of the files. */
function submoduleDependents({ workspace }: Repository): Dependent[] {
  return gitDirsBelow(submoduleStoreOf(workspace.gitDir)).flatMap((gitDir): Dependent[] => {
    const text = bestEffort(() => readFormat(gitDir).worktree);
    const file = configFileOf(gitDir);
    return text ? [{ kind: "submodule", file, target: resolve(gitDir, text), text, key: "core.worktree" }] : [];
  });
}

function linkAt(kind: Dependent["kind"], file: string): Dependent[] {
  const text = bestEffort(() => lstat(file)?.isSymlink && Deno.readLinkSync(file));
  return text ? [{ kind, file, target: resolve(dirname(file), text), text }] : [];
}
