// Changes to a worktree's index, and to the stash. None touches a file.

import { deleteTree, lstat, makeTemporaryFolder } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import type { IndexState } from "../read/index_states.ts";
import { diffIndex, indexInfo } from "../read/trees.ts";
import { git, type GitOptions, literal, tryGit } from "../run.ts";
import { gitDirOf } from "../storage/git_dir.ts";
import { indexPath, isEmptyBlob, readIndex } from "../storage/index_file.ts";

/**
 * Makes the index agree with `tree`, in the chosen paths and those in conflict or missing. Other entries keep their
 * marks.
 */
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
export async function markIntentToAdd(
  cwd: string,
  files: string[],
  { force, env }: { force?: boolean } & Pick<GitOptions, "env"> = {},
): Promise<void> {
  const args = ["add", "--intent-to-add", ...force ? ["--force"] : [], "--pathspec-from-file=-", "--pathspec-file-nul"];
  if (files.length) await git(cwd, args, { input: files.map(literal).join("\0"), env });
}

/**
 * Replaces a worktree's index in one step: by one that agrees with `commit`, by a copy of `file`, or by none.
 * The new one is made beside the old, so that there is never a moment without an index.
 */
export async function replaceIndex(
  cwd: string,
  gitDir: string,
  by: { commit: string | null } | { file: string } | null,
): Promise<void> {
  const [index, draft] = [indexPath(gitDir), `${indexPath(gitDir)}.gw-new`];
  if (!by) return deleteTree(index);
  if ("file" in by) Deno.copyFileSync(by.file, draft);
  else await git(cwd, ["read-tree", by.commit ?? "--empty"], { env: { GIT_INDEX_FILE: draft } });
  Deno.renameSync(draft, index);
  await refreshIndex(cwd);
}

/** Adds a commit that has the form of a stash entry to the user's stash. */
export async function storeInStash(cwd: string, commit: string, message: string): Promise<void> {
  await git(cwd, ["stash", "store", "-m", message, commit]);
}

export async function dropTopOfStash(cwd: string): Promise<void> {
  await git(cwd, ["stash", "drop", "--quiet"]);
}

/**
 * Has git look at the content of these files afresh. It takes a file of another size for changed without reading it,
 * although a filter or its line ends may make it the same.
 */
export async function recheckFiles(cwd: string, files: string[]): Promise<void> {
  if (!files.length) return;
  const wanted = new Set(files);
  // Setting an entry again drops its marks. That of `git add -N` shows only in its empty blob.
  const entries = (await readIndex(cwd)).filter(({ path, stage, hidden, object }) =>
    wanted.has(path) && stage === 0 && !hidden && !isEmptyBlob(object)
  );
  if (!entries.length) return;
  const input = entries.map(({ mode, object, path }) => `${mode} ${object}\t${path}\0`).join("");
  await git(cwd, ["update-index", "-z", "--index-info"], { input });
  await refreshIndex(cwd);
}

/** Gives each path its entries and its mark. A path with no entries and no mark leaves the index. */
export async function setIndexStates(cwd: string, states: [path: string, IndexState][], anyId: string): Promise<void> {
  const input = states.flatMap(([path, { entries }]) =>
    // Mode 0 takes out every stage of a path.
    [`0 ${"0".repeat(anyId.length)}`, ...entries].map((entry) => `${entry}\t${path}\0`)
  ).join("");
  if (!input) return;
  await git(cwd, ["update-index", "-z", "--index-info"], { input });
  const marked = (wanted: IndexState["mark"]): string[] =>
    states.filter(([, { mark }]) => mark === wanted).map(([path]) => path);
  await markAssumedUnchanged(cwd, marked("assume-unchanged"));
  const skipped = marked("skip-worktree");
  if (skipped.length) {
    await git(cwd, ["update-index", "--skip-worktree", "-z", "--stdin"], { input: skipped.join("\0") });
  }
  const isThere = (path: string): boolean => lstat(`${cwd}/${path}`)?.isDirectory === false;
  await markIntentToAdd(cwd, marked("intent-to-add").filter(isThere), { force: true });
  await markMissingIntentToAdd(cwd, marked("intent-to-add").filter((path) => !isThere(path)));
  await refreshIndex(cwd);
}

/** Git marks only a file that exists, so it is shown a folder with empty files of these names. */
async function markMissingIntentToAdd(cwd: string, files: string[]): Promise<void> {
  if (!files.length) return;
  const folder = makeTemporaryFolder();
  try {
    for (const file of files) writeAtomic(`${folder}/${file}`, "");
    await markIntentToAdd(folder, files, {
      force: true,
      env: { GIT_DIR: gitDirOf(cwd) ?? cwd, GIT_WORK_TREE: folder },
    });
  } finally {
    deleteTree(folder);
  }
}
