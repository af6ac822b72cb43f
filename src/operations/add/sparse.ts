import { listFolders } from "../../git/read/trees.ts";
import type { Repository } from "../../repository/repository.ts";
import { findPath } from "../../submodules/match_names.ts";
import { GwError } from "../../sys/errors.ts";
import { didYouMean } from "../../sys/near_misses.ts";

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
  const known = commit ? await listFolders(repo.root, commit) : [];
  return written.map((word) => {
    const folder = findPath(known, word.replace(/^\/+/, ""));
    if (folder !== undefined && !folder.includes("\n")) return folder;
    const hint = `${didYouMean(word, known)}Give \`--sparse\` a folder's path from the top of the repository.`;
    throw new GwError("not-found", `There is no folder '${word}' in the commit to check out.`, hint);
  });
}
