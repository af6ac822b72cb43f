import { describeCommits } from "../../git/read/commits.ts";
import { isAncestor, resolveCommit, shortId, shortRef } from "../../git/read/refs.ts";
import { askGit, fields, git } from "../../git/run.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { remotesOf } from "../../repository/remote.ts";
import { refreshWorktrees, remoteTip, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { listSome } from "../../sys/words.ts";
import type { ChangeOf } from "./kinds.ts";
import { Obstacle, type Transaction } from "./change.ts";

type RefMove = Pick<ChangeOf<"ref">, "path" | "ref" | "before" | "after" | "source" | "reason">;

/**
 * Creates, moves or deletes a ref that no worktree has checked out.
 * @throws unless it is still at `before`.
 */
export async function moveRef(transaction: Transaction, move: RefMove): Promise<void> {
  const { path, ref, before, after, reason } = move;
  const published = await remoteCopies(transaction.repo, path, ref.match(/^refs\/heads\/(.+)/s)?.[1] ?? null);
  // A branch that is deleted here is one that gw made at a commit which was there before. A tag is an object of its own.
  const except = after ?? (ref.startsWith("refs/tags/") ? `${before}^{}` : null);
  // The reflog tells a new branch from a merged one, so it always gets one.
  const log = ref.startsWith("refs/heads/") ? ["--create-reflog"] : [];
  const args = after ? [...log, "-m", reason, ref, after, before ?? ""] : ["-d", ref, before ?? ""];
  await transaction.change({ kind: "ref", ...move, published }, async (save) => {
    if (except) await save(before, except);
    await git(path, ["update-ref", ...args, "--no-deref"]);
  });
}

/** Whether `path` is in the opened repository itself, and not in a submodule. */
export function isOwnPath(repo: Repository, path: string): boolean {
  return path === repo.root || repo.worktrees.some((worktree) => worktree.path === path);
}

/** The commits of the remote-tracking branches that have this branch's name. */
export async function remoteCopies(repo: Repository, path: string, branch: string | null): Promise<string[]> {
  if (branch === null) return [];
  if (isOwnPath(repo, path)) return remotesOf(repo.gitConfig).flatMap((one) => remoteTip(repo, branch, one) ?? []);
  return fields(await git(path, ["for-each-ref", "--format=%(objectname)", `refs/remotes/*/${branch}`]));
}

/** What a ref is at, without looking through a tag. */
export function readRef(path: string, ref: string): Promise<string | null> {
  return askGit(path, ["rev-parse", "--verify", "--quiet", ref]);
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
  const among = made ? "refs/remotes" : `refs/remotes/*/${branch}`;
  const copies = fields(await git(path, ["for-each-ref", "--format=%(refname)", "--contains", commit, among]));
  const copy = copies.find((name) => !name.endsWith("/HEAD"));
  if (!copy) return;
  for (const tip of published) if (await resolveCommit(path, tip) && await isAncestor(path, commit, tip)) return;
  const message = `Its result, ${shortId(commit)}, has been pushed to ${shortRef(copy)}.`;
  throw new Obstacle("diverged", message, "Others may have it by now. `git revert` takes a pushed change back.");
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
  const others = [...before ? [before] : [], `--exclude=${ref}`, "--glob=refs/*"];
  const only = await git(path, ["rev-list", "--ignore-missing", "--max-count=1", source, "--not", ...others, "--"]);
  if (!only && await resolveCommit(path, source)) return;
  const message = `'${shortRef(ref)}' is now the only branch that has the work of ${shortId(source)}.`;
  throw new Obstacle("unsaved-work", message, "Keep it.");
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
 * Moves a branch of the repository that was seen to have no worktree.
 * @throws if it has got one since, whose files would be left behind, or has moved.
 */
export function moveFreeBranch(
  transaction: Transaction,
  { branch, ...move }: { branch: string } & Pick<RefMove, "before" | "after" | "source" | "reason">,
): Promise<void> {
  const { repo } = transaction;
  return withLock(repo.workspace, async () => {
    await refreshWorktrees(repo);
    if (repo.worktrees.some((worktree) => worktree.branch === branch && !worktree.missing)) {
      throw new GwError("wrong-state", `'${branch}' has just been checked out.`, "Run the command again.");
    }
    await moveRef(transaction, { path: repo.root, ref: `refs/heads/${branch}`, ...move });
  });
}

/** Runs `git tag` with `args`, which make the new tag `name`. Only then is its object known. */
export function createTag(transaction: Transaction, path: string, name: string, args: string[]): Promise<void> {
  const change: ChangeOf<"ref"> = {
    kind: "ref",
    path,
    ref: `refs/tags/${name}`,
    before: null,
    after: null,
    reason: "tag",
    published: [],
  };
  return transaction.change(change, async () => {
    await git(path, ["tag", ...args]);
    return { ...change, after: await readRef(path, change.ref) };
  });
}
