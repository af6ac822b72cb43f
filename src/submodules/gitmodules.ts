// This folder reads what a repository says about its submodules, and changes nothing. A path is a submodule if both
// `.gitmodules` and the index say so, which this file checks. The others find a submodule's copies on this disk, its
// URL and its upstream. `.gitmodules` comes with a clone, so its names and paths are checked before they are joined to
// a folder. The writing side is transaction/submodules/.

import { readGitConfig } from "../git/read/config.ts";
import { readStagedPointers } from "../git/read/gitlinks.ts";
import { lstat } from "../sys/files.ts";
import { join } from "../sys/path.ts";

/** A submodule as `.gitmodules` describes it. Whoever wrote the repository chose these values. */
export interface Declared {
  name: string;
  path: string;
  url: string | null;
  /** The branch that it follows, if it names one. */
  branch: string | null;
  /** It asks not to be checked out (`update = none`). */
  optional: boolean;
}

export interface Submodule extends Declared {
  /** The commit that the superproject's index records. */
  commit: string;
}

/** Reads a file in the format of `.gitmodules`. */
export async function readDeclared(file: string): Promise<Declared[]> {
  if (!lstat(file)?.isFile) return [];
  const config = await readGitConfig("/", file);
  return config.subsections("submodule", "path").map((name) => ({
    name,
    path: tidyPath(config.get(`submodule.${name}.path`) ?? ""),
    url: config.get(`submodule.${name}.url`),
    branch: config.get(`submodule.${name}.branch`),
    optional: config.get(`submodule.${name}.update`) === "none",
  }));
}

/** The submodules of the worktree at `top`: those in `.gitmodules` whose path its index holds as a submodule. */
export async function readSubmodules(top: string): Promise<Submodule[]> {
  const declared = (await readDeclared(join(top, ".gitmodules"))).filter(({ path }) => isInnerPath(path));
  if (!declared.length) return [];
  const commits = await readStagedPointers(top, declared.map(({ path }) => path));
  return declared.flatMap((submodule) => {
    const commit = commits.get(submodule.path);
    // If two submodules name the same path, only the first counts.
    commits.delete(submodule.path);
    return commit ? { ...submodule, commit } : [];
  });
}

/** `api` for `./api/`. */
export function tidyPath(path: string): string {
  return join(path).replace(/(.)\/$/, "$1");
}

/** Whether `path`, joined to a folder, is sure to lie below it and outside its `.git`. */
export function isInnerPath(path: string): boolean {
  return !path.includes("\0") && path.split(/[/\\]/).every((part) => !/^(|\.|\.\.|\.git)$/i.test(part));
}
