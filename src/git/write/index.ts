// Changes to a worktree's index, and to the stash. None touches a file.

import { diffIndex, indexInfo } from "../read/trees.ts";
import { git, literal, tryGit } from "../run.ts";

/** Makes the index agree with `tree`, in the chosen paths and those in conflict or missing. Other entries keep their marks. */
export async function setIndex(
  cwd: string,
  tree: string,
  isChosen: (path: string) => boolean = () => true,
): Promise<void> {
  const differences = [...await diffIndex(cwd, tree)].filter(([path, { after }]) => after === null || isChosen(path));
  const input = indexInfo(differences.map(([path, { before }]) => [path, before]), tree);
  if (input) await git(cwd, ["update-index", "--index-info"], { input });
}

/** Lets the index learn which files agree with it. Files that differ are no failure. */
export async function refreshIndex(cwd: string): Promise<void> {
  await tryGit(cwd, ["update-index", "-q", "--unmerged", "--ignore-submodules", "--refresh"]);
}

/** False if git refuses, as it does for a file that is not tracked. */
export async function markAssumedUnchanged(cwd: string, files: string[]): Promise<boolean> {
  const args = ["update-index", "--assume-unchanged", "-z", "--stdin"];
  return !files.length || (await tryGit(cwd, args, { input: files.join("\0") })).ok;
}

/** As `git add -N`. With `force` it takes ignored files too. */
export async function markIntentToAdd(cwd: string, files: string[], { force = false } = {}): Promise<void> {
  const args = ["add", "--intent-to-add", ...force ? ["--force"] : [], "--pathspec-from-file=-", "--pathspec-file-nul"];
  if (files.length) await git(cwd, args, { input: files.map(literal).join("\0") });
}

/** Gives a worktree that has no index a new one, which agrees with `commit`. */
export async function rebuildIndex(cwd: string, commit: string | null): Promise<void> {
  await git(cwd, ["read-tree", commit ?? "--empty"]);
  await refreshIndex(cwd);
}

/** Adds a commit that has the form of a stash entry to the user's stash. */
export async function storeInStash(cwd: string, commit: string, message: string): Promise<void> {
  await git(cwd, ["stash", "store", "-m", message, commit]);
}

export async function dropTopOfStash(cwd: string): Promise<void> {
  await git(cwd, ["stash", "drop", "--quiet"]);
}
