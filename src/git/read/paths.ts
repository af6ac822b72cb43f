// Questions about chosen paths of a checkout or a commit. A path is taken literally unless it is called a pathspec.

import { join } from "../../sys/path.ts";
import { fileInTheWay, gitSays } from "../failure.ts";
import { askGit, fields, git, literal, tryGit } from "../run.ts";

/** Whether the index has `path`, or anything below it. */
export async function isTrackedPath(top: string, path: string): Promise<boolean> {
  return await git(top, ["ls-files", "--", literal(path)]) !== "";
}

/** As `isTrackedPath`, but a submodule at `path` does not count. */
export async function tracksFilesAt(top: string, path: string): Promise<boolean> {
  return /^(?!160000)\d/.test(await git(top, ["ls-files", "--stage", "--", literal(path)]));
}

/** The tracked paths that `pathspecs` match. */
export async function matchPathspecs(top: string, pathspecs: string[]): Promise<string[]> {
  return fields(await git(top, ["ls-files", "-z", "--", ...pathspecs]), "\0");
}

/** The ignored files below `folder`. Empty if git cannot tell, as for a folder outside the checkout. */
export async function ignoredFilesBelow(top: string, folder: string): Promise<string[]> {
  const args = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--", literal(folder)];
  return fields((await tryGit(top, args)).stdout, "\0");
}

/** Those of `files` that are staged, edited or untracked. */
export async function uncommittedAmong(top: string, files: string[]): Promise<string[]> {
  const args = ["--no-optional-locks", "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--"];
  return fields(await git(top, [...args, ...files.map(literal)]), "\0").map((entry) => entry.slice(3));
}

/** Whether `file` differs between `commit` and HEAD. */
export async function hasChangedSince(top: string, commit: string, file: string): Promise<boolean> {
  return await askGit(top, ["diff-tree", "--quiet", commit, "HEAD", "--", literal(file)]) === null;
}

/** Writes the file `name` of `commit` into `folder`, under a name of git's choice. Gives its path, or null if none. */
export async function unpackFile(gitDir: string, commit: string, name: string, folder: string): Promise<string | null> {
  const options = { env: { GIT_DIR: gitDir } };
  const blob = await askGit(folder, ["rev-parse", "--verify", "--quiet", `${commit}:${name}`], options);
  return blob && join(folder, await git(folder, ["unpack-file", blob], options));
}

/** What keeps the checkout at `top` from switching to `commit`, or null. `file` is one with uncommitted changes. */
export async function trySwitch(
  top: string,
  commit: string,
): Promise<{ file: string | null; complaint: string } | null> {
  // Otherwise a file that was merely touched would count as changed.
  await tryGit(top, ["update-index", "-q", "--refresh"]);
  const trial = await tryGit(top, ["read-tree", "--dry-run", "-m", "-u", "--no-recurse-submodules", "HEAD", commit]);
  return trial.ok ? null : { file: fileInTheWay(trial), complaint: gitSays(trial) };
}
