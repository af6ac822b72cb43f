// The signs that someone has built on a change, for the kinds that move a branch or bring a worktree.

import { withoutIgnored } from "../../git/read/checkout.ts";
import { describeCommits } from "../../git/read/commits.ts";
import { readGitConfig } from "../../git/read/config.ts";
import { isHeldWithout, listRefNames, listRemoteCopies, remoteHasRef } from "../../git/read/history.ts";
import { isAncestor, resolveCommit, shortId, shortRef } from "../../git/read/refs.ts";
import type { FileStatus } from "../../git/read/status.ts";
import { diffIndex, listTree, unquotePath } from "../../git/read/trees.ts";
import { remotesOf } from "../../repository/remote.ts";
import { isOwnPath, remoteTip, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { filesBelow, fingerprints, gitModeOf, isBlob, statFile } from "../../snapshots/disk.ts";
import { inspectFiles } from "../../status/files.ts";
import { isRebuildable, outsideCaches } from "../../status/rebuildable.ts";
import { toFailure } from "../../sys/errors.ts";
import { refuse } from "../../sys/guard.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { Obstacle, type Transaction } from "./change.ts";

/** The commits of the remote-tracking branches that have this branch's name. */
export async function remoteCopies(repo: Repository, path: string, branch: string | null): Promise<string[]> {
  if (branch === null) return [];
  if (!isOwnPath(repo, path)) return await listRemoteCopies(path, branch);
  return remotesOf(repo.gitConfig).flatMap((remote) => remoteTip(repo, branch, remote) ?? []);
}

/**
 * `published` is where the branch's remote copies were before it went to `commit`. A commit that gw `made` counts as
 * pushed under any name.
 * @throws if `commit` has been pushed since.
 */
export async function requireUnpushed(
  { path, published }: { path: string; published: string[] },
  branch: string | null,
  commit: string,
  made = false,
): Promise<void> {
  if (branch === null && !made) return;
  const copies = await listRefNames(path, made ? "refs/remotes" : `refs/remotes/*/${branch}`, commit);
  const copy = copies.find((name) => !name.endsWith("/HEAD"));
  if (!copy) return;
  for (const tip of published) if (await resolveCommit(path, tip) && await isAncestor(path, commit, tip)) return;
  const message = `Its result, ${shortId(commit)}, has been pushed to ${shortRef(copy)}.`;
  throw new Obstacle("diverged", message, "Others may have it by now. `git revert` takes a pushed change back.");
}

/** Git keeps no note of a tag that it has pushed, so the remotes are asked. */
export async function requireUnpushedTag(
  { reporter }: Repository,
  path: string,
  ref: string,
  object: string,
): Promise<void> {
  for (const remote of remotesOf(await readGitConfig(path))) {
    const isPushed = await remoteHasRef(path, remote, ref, object);
    if (isPushed === null) {
      reporter.warn(`'${remote}' of ${path} cannot be reached. If it has the tag '${shortRef(ref)}', that stays.`);
    }
    if (!isPushed) continue;
    const hint =
      `Others may have it by now. If it must go, first run ${cmd`git -C ${path} push ${remote} --delete ${ref}`}.`;
    throw new Obstacle("diverged", `The tag '${shortRef(ref)}' has been pushed to '${remote}' of ${path}.`, hint);
  }
}

/**
 * After a crash the user may have counted on a step that brought `source` into `ref`, and deleted its branch.
 * @throws if taking `ref` back to `before` would leave commits of `source` on no ref.
 */
export async function requireHeldElsewhere(
  path: string,
  ref: string,
  before: string | null,
  source: string,
): Promise<void> {
  if (await isHeldWithout(path, source, ref, before)) return;
  refuse(
    new Obstacle(
      "unsaved-work",
      `'${shortRef(ref)}' is now the only branch that has the work of ${shortId(source)}.`,
      "Keep it.",
    ),
  );
}

/** The obstacle of a branch that is no longer where an operation left it. */
export async function movedSince(
  path: string,
  name: string,
  left: string | null,
  now: string | null,
): Promise<Obstacle> {
  if (now === null) return new Obstacle("not-found", `'${name}' is gone.`, "`gw history` shows what came after it.");
  const later = left && await resolveCommit(path, left) ? await describeCommits(path, now, `^${left}`) : [];
  const commits = listSome(later.map(({ id, subject }) => `${shortId(id)} "${subject}"`), 3);
  return new Obstacle(
    "diverged",
    later.length ? `'${name}' has later commits: ${commits}.` : `'${name}' has moved to ${shortId(now)} since.`,
    "If a later gw command did that, undo it first; `gw history` lists them. Your own commits are never undone.",
  );
}

/**
 * Notes all that is uncommitted in a worktree as the operation's own. Gives false if git cannot tell, and then it all
 * counts as later work.
 */
export async function noteUncommitted(
  transaction: Transaction,
  { path, gitDir }: Pick<Worktree, "path" | "gitDir">,
): Promise<boolean> {
  try {
    transaction.leaves(path, await fingerprints(path, await listUncommitted(path, await inspectFiles(path, gitDir))));
    return true;
  } catch (error) {
    toFailure(error);
    return false;
  }
}

/** As `noteUncommitted`, for just these files. What can be rebuilt is not worth reading. */
export async function noteWritten(transaction: Transaction, path: string, files: string[]): Promise<void> {
  transaction.leaves(path, await fingerprints(path, outsideCaches(path, files)));
}

/** The files that git shows as changed or untracked, with those in an untracked folder one by one. */
export async function listUncommitted(path: string, { conflicted, changed, untracked }: FileStatus): Promise<string[]> {
  const [folders, files] = [
    untracked.filter((one) => one.endsWith("/")),
    untracked.filter((one) => !one.endsWith("/")),
  ];
  const inside = folders.flatMap((folder) => filesBelow(path, folder.slice(0, -1), isRebuildable));
  return [...conflicted, ...changed, ...files, ...await withoutIgnored(path, inside)];
}

/** Those of `files` that are not as the operation `left` them. */
export async function editedSince(
  path: string,
  files: string[],
  left: ReadonlyMap<string, string | null>,
): Promise<string[]> {
  const known = new Map(await fingerprints(path, files.filter((file) => left.has(file))));
  return files.filter((file) => !left.has(file) || known.get(file) !== left.get(file));
}

/**
 * Git calls a file changed straight after its checkout if it was committed with other line ends than the attributes ask
 * for.
 */
export async function withoutUntouched(path: string, commit: string | null, files: string[]): Promise<string[]> {
  if (!commit || !files.length) return files;
  const [committed, differences] = await allFinished([listTree(path, commit), diffIndex(path, commit)]);
  const staged = new Set([...differences.keys()].map(unquotePath));
  const touched: string[] = [];
  for (const file of files) {
    const [mode, blob] = committed.get(file)?.split(" ") ?? [];
    const info = blob && !staged.has(file) && statFile(join(path, file));
    if (!info || gitModeOf(info.mode ?? 0) !== mode || !await isBlob(join(path, file), info, blob)) touched.push(file);
  }
  return touched;
}
