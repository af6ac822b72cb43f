// A checkpoint's HEAD must outlast its branch and `git gc`. No ref may hold it, since git would show and push that. So
// the commits that the remote's default branch lacks are claimed in the store, once for each HEAD.

import { measureObjects } from "../../git/read/objects.ts";
import { resolveCommit } from "../../git/read/refs.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
import { toFailure } from "../../sys/errors.ts";
import { Claims } from "../store.ts";
import { checkpointsPath } from "./folder.ts";
import { capOf } from "./usage.ts";

/**
 * Without a remote the whole history is the user's own, so these are tried in turn until the commits are few enough.
 */
const DEPTHS = [200, 10, 1];
const MOST_BYTES = 100 * 1024 * 1024;

export function claimsOfHead(repo: Repository, head: string): Claims {
  return new Claims(repo, checkpointsPath(repo.workspace, "commits", head));
}

/** Gives the most bytes that this may have added. */
export async function keepCommits(repo: Repository, head: string): Promise<number> {
  const claims = claimsOfHead(repo, head);
  const published = remoteTip(repo, repo.defaultBranch);
  if (head === published || claims.paths().length) return 0;
  for (const depth of DEPTHS) {
    const except = [published, await resolveCommit(repo.root, `${head}~${depth}`)].filter((one) => one !== null);
    const bytes = await measureObjects(repo.root, [head], except);
    if (bytes > Math.min(MOST_BYTES, capOf(repo) / 4)) continue;
    await claims.keepObjects(repo.root, [head], except);
    return bytes;
  }
  return 0;
}

/** Gives git a checkpoint's commits back. Null if that cannot be done. */
export async function restoreHead(repo: Repository, head: string | null): Promise<string | null> {
  if (!head) return null;
  await claimsOfHead(repo, head).restoreObjects(repo.root).catch(toFailure);
  return await resolveCommit(repo.root, head);
}
