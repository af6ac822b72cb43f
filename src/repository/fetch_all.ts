import { networkGit, unreachable } from "../git/read/network.ts";
import { isTrue } from "../git/storage/config_file.ts";
import { setGitConfig } from "../git/write/config.ts";
import type { GwError } from "../sys/errors.ts";
import { withProgress } from "../sys/reporter.ts";
import { notePublishedBranches } from "./branch_config.ts";
import { fullRefspec, KEEP_REFLOGS, learnDefaultBranch } from "./fetch.ts";
import { withLock } from "../git/storage/workspace_lock.ts";
import { remotesOf } from "./remote.ts";
import { refresh, remoteTip, type Repository } from "./repository.ts";

/**
 * Does what `git fetch --all --prune` does, one remote at a time, so that a failure has that remote's own reason.
 * Also notices a renamed default branch.
 * @throws if a remote cannot be reached; the others are fetched all the same.
 */
export async function fetchAll(repo: Repository): Promise<void> {
  const remotes = remotesOf(repo.gitConfig).filter((remote) =>
    !["skipFetchAll", "skipDefaultUpdate"].some((key) => repo.gitConfig.isTrue(`remote.${remote}.${key}`))
  );
  if (!remotes.length) return;
  notePublishedBranches(repo);
  const errors: GwError[] = [];
  for (const remote of remotes) {
    const error = await fetchRemote(repo, remote);
    if (error) errors.push(error);
  }
  await refresh(repo);
  const last = errors.pop();
  for (const { message, hint } of errors) repo.reporter.warn(message, hint);
  if (last) throw last;
  if (!repo.settings.defaultBranch && (!remoteTip(repo, "HEAD") || !remoteTip(repo, repo.defaultBranch))) {
    await learnDefaultBranch(repo);
  }
}

async function fetchRemote(repo: Repository, remote: string): Promise<GwError | null> {
  const key = `remote.${remote}.fetch`;
  const refspecs = repo.gitConfig.getAll(key);
  // A bare clone starts without one.
  if (!refspecs.length) await withLock(repo.workspace, () => setGitConfig(repo.root, { [key]: fullRefspec(remote) }));
  // A mirror's refspec maps onto local branches, which git would then reset, and prune if they were never pushed.
  const isMirror = refspecs.some((refspec) => /:refs\/(heads\/|\*)/.test(refspec));
  // It is gw that asks for pruning, so local tags go only if the user's own `git fetch` would delete them too.
  const prunesAnyway = isTrue(repo.gitConfig.get(`remote.${remote}.prune`) ?? repo.gitConfig.get("fetch.prune"));
  const withoutTags = refspecs.filter((refspec) => prunesAnyway || !refspec.includes(":refs/tags/"));
  const what = isMirror
    ? ["--refmap=", "--", remote, fullRefspec(remote)]
    : withoutTags.length < refspecs.length
    ? ["--tags", "--refmap=", "--", remote, ...withoutTags.length ? withoutTags : [fullRefspec(remote)]]
    : [...prunesAnyway ? [] : ["--no-prune-tags"], "--", remote];
  const result = await withProgress(
    repo.reporter,
    `Fetching from ${remote}`,
    () => networkGit(repo.root, ["fetch", "--prune", ...what], { config: KEEP_REFLOGS }),
  );
  return result.ok ? null : unreachable(remote, result);
}
