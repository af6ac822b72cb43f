import { commitsOutside, reachable } from "../git/read/commits.ts";
import { readGitConfig } from "../git/read/config.ts";
import {
  isOnSomeBranch,
  listCommitIdsOutside,
  listEveryRef,
  listTaggedCommits,
  type NamedCommit,
} from "../git/read/inner_repository.ts";
import { FETCHED_REFS, namesUnder, readRefs, shortRef } from "../git/read/refs.ts";
import { gitDirOf, hasLinkedWorktrees, isGitDir, submoduleStoreOf } from "../git/storage/git_dir.ts";
import { gitDirsBelow } from "../git/storage/modules.ts";
import { operationUnderWay } from "../git/storage/operation.ts";
import { confirmedBranches } from "../repository/confirm_branches.ts";
import { remotesOf } from "../repository/remote.ts";
import { homeWorktree, type Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { toFailure } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { isWithin, join, relative } from "../sys/path.ts";
import type { Unsaved } from "./facts.ts";
import type { Submodule } from "./files.ts";
import { findLandings } from "./landed/landed.ts";

/**
 * What exists only in the repositories of a worktree's submodules, which are removed along with the worktree. With
 * `askRemotes`, a remote-tracking branch keeps a commit safe only if its remote confirms that it has the branch.
 */
export async function unsavedInSubmodules(
  repo: Repository,
  worktree: Worktree,
  checkedOut: Submodule[],
  askRemotes = false,
): Promise<Unsaved[]> {
  const modules = submoduleStoreOf(worktree.gitDir);
  const isRemovedWithIt = (gitDir: string): boolean => isWithin(modules, gitDir) || isWithin(worktree.path, gitDir);
  // The main worktree and the default branch's are never removed, so a commit is safe if their copy of the submodule
  // has it.
  const home = homeWorktree(repo);
  const permanent = repo.worktrees.filter((other) => other.main || other === home);
  const lastingCopies = (copyIn: (other: Worktree) => string | null): string[] =>
    permanent.flatMap((other) => bestEffort(() => copyIn(other)) ?? []).filter((one) =>
      isGitDir(one) && !isRemovedWithIt(one)
    );

  const unsavedIn = async (gitDir: string, checkout: string | null, copies: string[]): Promise<Unsaved[]> => {
    const facts = await unsavedInRepository(gitDir, checkout, copies);
    if (facts.length || !askRemotes || !(await unsavedInRepository(gitDir, checkout, copies, [], [])).length) {
      return facts;
    }
    const confirmed = await confirmedRefs(repo, checkout ?? gitDir).catch((error) => (toFailure(error), []));
    return (await unsavedInRepository(gitDir, checkout, copies, [], confirmed))
      .map((fact) => fact.kind === "unpushed" ? { kind: "unconfirmed", count: fact.count } : fact);
  };

  const found: Unsaved[] = [];
  const note = (path: string, facts: Unsaved[]) =>
    found.push(...facts.map((holds): Unsaved => ({ kind: "submodule", path, holds })));
  for (const { path, gitDir } of checkedOut.filter(({ gitDir }) => isRemovedWithIt(gitDir))) {
    const copies = lastingCopies((other) => gitDirOf(join(other.path, path)));
    note(path, await unsavedIn(gitDir, join(worktree.path, path), copies));
  }
  for (const gitDir of gitDirsBelow(modules).filter((one) => !checkedOut.some((known) => known.gitDir === one))) {
    const name = relative(modules, gitDir);
    const copies = lastingCopies((other) => join(submoduleStoreOf(other.gitDir), name));
    note(name, await unsavedIn(gitDir, null, copies));
  }
  return found;
}

async function confirmedRefs({ reporter }: Repository, root: string): Promise<string[]> {
  const refs = await readRefs(root);
  const likely = ["main", "master", ...namesUnder(refs, "refs/heads/")];
  const confirmed: string[] = [];
  for (const remote of remotesOf(await readGitConfig(root))) {
    const branches = await confirmedBranches({ root, refs, reporter }, remote, likely);
    confirmed.push(...branches.map((branch) => `refs/remotes/${remote}/${branch}`));
  }
  return confirmed;
}

/**
 * What exists only in the repository at `gitDir`. `copies` are the git folders of other clones that will stay, and
 * `received` are commits that are known to have come from elsewhere. If `confirmed` is given, only the remote-tracking
 * branches that it names keep a commit safe.
 */
export async function unsavedInRepository(
  gitDir: string,
  checkout: string | null,
  copies: string[],
  received: string[] = [],
  confirmed?: string[],
): Promise<Unsaved[]> {
  const everyRef = await listEveryRef(gitDir);
  if (!everyRef) return [{ kind: "unreadable-repository" }];
  const refs = everyRef
    .filter(({ name }) => !confirmed || !name.startsWith("refs/remotes/") || confirmed.includes(name));
  const under = (...prefixes: string[]): NamedCommit[] =>
    refs.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
  const safe = [...received, ...commitsOf(under("refs/remotes/", FETCHED_REFS))];
  const local = [...under("refs/heads/", "HEAD"), ...await ownTags(gitDir, under("refs/tags/"), safe, copies)];
  for (const commit of new Set(commitsOf(local))) {
    if (!safe.includes(commit) && await isHeldByAny(copies, commit)) safe.push(commit);
  }
  const own = local.filter(({ commit }) => !safe.includes(commit));
  const defaultBranches = refs.filter(({ name }) => /^refs\/remotes\/[^/]+\/(HEAD|main|master)$/.test(name));
  const found: Unsaved[] = [];
  if (own.length) {
    const unpushed = checkout
      ? await findUnmerged(checkout, own, safe, defaultBranches)
      // The submodule is not checked out, so gw does not look for branches that were squashed or rebased.
      : { count: (await listCommitIdsOutside(gitDir, commitsOf(own), safe)).length };
    if (unpushed.count) found.push({ kind: "unpushed", ...unpushed });
  }
  if (under("refs/stash").length) found.push({ kind: "stash" });
  if (hasLinkedWorktrees(gitDir)) found.push({ kind: "linked-worktree" });
  const operation = operationUnderWay(gitDir);
  return operation ? [...found, { kind: "operation", operation }] : found;
}

/**
 * The tags whose commits `safe` does not reach and no other copy has tagged. There may be thousands of tags, so git is
 * asked about all of them at once.
 */
async function ownTags(gitDir: string, tags: NamedCommit[], safe: string[], copies: string[]): Promise<NamedCommit[]> {
  const known = new Set(safe);
  const unknown = tags.filter(({ commit }) => !known.has(commit));
  if (!unknown.length) return [];
  const outside = new Set(await listCommitIdsOutside(gitDir, commitsOf(unknown), safe));
  for (const copy of outside.size ? copies : []) {
    for (const commit of await listTaggedCommits(copy)) outside.delete(commit);
  }
  return unknown.filter(({ commit }) => outside.has(commit));
}

function commitsOf(tips: NamedCommit[]): string[] {
  return tips.map(({ commit }) => commit);
}

/**
 * Whether a branch in one of the other copies reaches `commit`. This copy's own refs cannot tell: it was made with the
 * commit that the superproject records, pushed or not, and it does not learn of later pushes from the others.
 */
async function isHeldByAny(copies: string[], commit: string): Promise<boolean> {
  for (const copy of copies) if (await isOnSomeBranch(copy, commit)) return true;
  return false;
}

async function findUnmerged(
  checkout: string,
  tips: NamedCommit[],
  safe: string[],
  defaultBranches: NamedCommit[],
): Promise<{ count: number; branches: string[] }> {
  const landings = await findLandings(checkout, commitsOf(tips), commitsOf(defaultBranches));
  const unmerged = tips.filter(({ commit }) => (landings.get(commit) ?? "absent") === "absent");
  const graph = await commitsOutside(checkout, commitsOf(unmerged), safe);
  const { size } = new Set(unmerged.flatMap(({ commit }) => reachable(graph, commit)));
  const branches = unmerged.filter(({ name, commit }) => name !== "HEAD" && graph.has(commit));
  return { count: size, branches: branches.map(({ name }) => shortRef(name)) };
}
