import { fields, git } from "../../git/run.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findPath } from "../../submodules/match_names.ts";
import { GwError } from "../../sys/errors.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { join } from "../../sys/path.ts";

/** In a worktree's record: gw made it sparse, so the worktrees that are added from it do not inherit that. */
export const SPARSE_MARK = "gw-sparse";

/**
 * The folders as paths from the top.
 * @throws if `commit` lacks one.
 */
export async function checkSparseFolders(
  repo: Repository,
  commit: string | null,
  written: string[],
): Promise<string[]> {
  if (!written.length) return [];
  const known = commit ? fields(await git(repo.root, ["ls-tree", "-r", "-d", "--name-only", "-z", commit]), "\0") : [];
  return written.map((word) => {
    const folder = findPath(known, word.replace(/^\/+/, ""));
    if (folder !== undefined && !folder.includes("\n")) return folder;
    const hint = `${didYouMean(word, known)}Give \`--sparse\` a folder's path from the top of the repository.`;
    throw new GwError("not-found", `There is no folder '${word}' in the commit to check out.`, hint);
  });
}

/**
 * Limits a worktree that has no files yet to these folders and the top files. Git keeps the setting with that worktree
 * alone, and moves a bare repository's `core.bare` out of the others' way. Needs the lock.
 */
export async function makeSparse({ path, gitDir }: Worktree, folders: string[]): Promise<void> {
  await git(path, ["sparse-checkout", "set", "--cone", "--skip-checks", "--", ...folders]);
  Deno.writeTextFileSync(join(gitDir, SPARSE_MARK), "");
}
