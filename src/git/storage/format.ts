// All that knows git's own files and folders. Starting git costs milliseconds and reading a file microseconds, so gw
// reads them itself where that is sound, and tests check that git agrees. This file reads the repository's format,
// which says whether it is sound: with an extension that gw does not know, git is asked instead, and nothing is
// changed.

import { readLine, readText, realPath } from "../../sys/files.ts";
import { resolve } from "../../sys/path.ts";
import { isTrue, parseCoreConfig } from "./config_file.ts";

/** How a repository stores things, as far as that decides whether and how gw may read its files. */
export interface RepositoryFormat {
  refStorage: string;
  objectFormat: string;
  /** Each worktree has a `config.worktree` that counts. */
  worktreeConfig: boolean;
  /** A submodule's git folder is where `submodule.<name>.gitdir` says. */
  submodulePathConfig: boolean;
  /** `core.bare` and `core.worktree` of the main worktree. */
  bare: boolean;
  worktree: string | null;
  sharedRepository: string | null;
  /** The settings, as `key = value`, that change the format in a way that gw does not know. */
  unknown: string[];
}

/** The extensions that gw handles, with their values where those matter. */
const KNOWN_EXTENSIONS = new Map<string, string[] | null>([
  ["refstorage", ["files", "reftable"]],
  ["objectformat", ["sha1", "sha256"]],
  ...["noop", "noop-v1", "partialclone", "preciousobjects", "compatobjectformat"].map(anyValue),
  ...["worktreeconfig", "relativeworktrees", "submodulepathconfig"].map(anyValue),
]);

function anyValue(name: string): [string, null] {
  return [name, null];
}

/** The git folder that all worktrees share, given that or a worktree's own. */
export function commonDirOf(gitDir: string): string {
  const common = readLine(`${gitDir}/commondir`);
  return common === null ? gitDir : realPath(resolve(gitDir, common));
}

let last = { text: "", values: new Map<string, string>() };

/** The sections `core` and `extensions` of one file. Most commands ask several times about the same one. */
export function readCoreConfig(file: string): ReadonlyMap<string, string> {
  const text = readText(file) ?? "";
  if (text !== last.text) last = { text, values: parseCoreConfig(text) };
  return last.values;
}

/** Reads the format from the shared git folder, as git does before anything else, and without starting it. */
export function readFormat(commonDir: string): RepositoryFormat {
  const shared = readCoreConfig(`${commonDir}/config`);
  const worktreeConfig = isTrue(shared.get("extensions.worktreeconfig"));
  const own = worktreeConfig ? parseCoreConfig(readText(`${commonDir}/config.worktree`) ?? "") : null;
  const get = (key: string): string | null => own?.get(key) ?? shared.get(key) ?? null;
  const version = Number(shared.get("core.repositoryformatversion") ?? 0);
  const isUnknown = ([key, value]: [string, string]): boolean => {
    if (key === "core.repositoryformatversion") return version > 1;
    // In version 0 git passes over an extension that it does not know.
    if (!key.startsWith("extensions.") || version < 1) return false;
    const values = KNOWN_EXTENSIONS.get(key.slice("extensions.".length));
    return values !== null && !values?.includes(value);
  };
  return {
    refStorage: shared.get("extensions.refstorage") ?? "files",
    objectFormat: shared.get("extensions.objectformat") ?? "sha1",
    worktreeConfig,
    submodulePathConfig: isTrue(shared.get("extensions.submodulepathconfig")),
    bare: isTrue(get("core.bare")),
    worktree: get("core.worktree"),
    sharedRepository: get("core.sharedrepository"),
    unknown: [...shared].filter(isUnknown).map((entry) => entry.join(" = ")),
  };
}
