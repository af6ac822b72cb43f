// What a branch stands on. gw notes the branch that each one was started from, its parent, in git's config. Following
// those notes gives the branches below it, down to the default branch. This file finds a parent again after
// `git branch -m`, and in the trash. `status/base.ts` then passes over the parents that have landed.

import { listRenames } from "../git/read/history.ts";
import { isKnownAncestor, type Refs } from "../git/read/refs.ts";
import { branchCreatedFrom, branchRenamedFrom, startedFromOtherBranch } from "../git/storage/activity.ts";
import { parseReflog, readReflog, type ReflogEntry } from "../git/storage/reflog.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { bestEffort, readText } from "../sys/files.ts";
import { allFinished } from "../sys/parallel.ts";
import { type BranchConfig, branchSetting } from "./branch_config.ts";
import { isLongLived, isPermanent } from "./protection.ts";
import { remotesOf } from "./remote.ts";
import { branchTip, remoteTip, type Repository } from "./repository.ts";
import { listEntryIds, readManifest, type TrashEntry, trashPath } from "./trash_manifest.ts";

/** A branch that another stands on. It has neither commit if it has been deleted. */
export interface BaseBranch {
  name: string;
  /** The remote whose copy counts. */
  remote: string | null;
  local: string | null;
  published: string | null;
  /** Its entry in the trash, if gw has deleted the local branch. */
  trashed?: TrashEntry;
  isLongLived: boolean;
}

/** A branch's parent, that one's parent and so on. The last is always the default branch. */
export type Below = [BaseBranch, ...BaseBranch[]];

/** What was noted about a branch's parent. */
interface Link {
  child: string | null;
  parent: string | null;
  remote: string | null;
  commit: string | null;
  trunk: string | null;
}

export async function branchesBelow(repo: Repository, branch: string | null): Promise<Below> {
  const parents: BaseBranch[] = [];
  let link = linkOf(repo, branch === repo.defaultBranch ? null : branch);
  while (link.parent !== null && link.parent !== repo.defaultBranch) {
    const parent = await findParent(repo, link, link.parent);
    if (parent.name === repo.defaultBranch) break;
    // If the notes lead in a circle, each branch in it would count as merged into the next.
    if (parent.name === branch && !parent.trashed) return [describeBase(repo, repo.defaultBranch ?? "")];
    if (parents.some(({ name, trashed }) => name === parent.name && trashed === parent.trashed)) break;
    parents.push(parent);
    const next = parent.trashed ? linkInTrash(parent.trashed) : linkOf(repo, parent.name);
    link = next.parent === null && !parent.isLongLived ? { ...next, parent: link.trunk } : next;
  }
  const last = describeBase(repo, repo.defaultBranch ?? "", link.remote);
  const [first = last, ...rest] = [...parents, last];
  return [first, ...rest];
}

/** `remote` is the one that was noted for it, if any. */
export function describeBase(repo: Repository, name: string, remote: string | null = null): BaseBranch {
  const remotes = remotesOf(repo.gitConfig);
  if (remote === null || repo.isRemoteNamed) remote = repo.remote;
  else if (!remotes.includes(remote) && !remoteTip(repo, name, remote)) {
    // `git remote rename` does not rewrite gw's note.
    const others = remotes.filter((one) => one !== repo.remote && remoteTip(repo, name, one));
    remote = others.length === 1 && others[0] || repo.remote;
  }
  const [local, published] = [branchTip(repo, name), remoteTip(repo, name, remote)];
  return { name, remote, local, published, isLongLived: isLongLived(repo, name) };
}

/** The commits of the local and the remote copies of `branches`. */
export function copiesOf(...branches: BaseBranch[]): string[] {
  return [...new Set(branches.flatMap(({ local, published }) => [local ?? [], published ?? []].flat()))];
}

/** The full names of the refs of those copies. */
export function refsOf(branches: BaseBranch[]): string[] {
  return branches.flatMap(({ name, remote, local, published }) => [
    ...local ? [`refs/heads/${name}`] : [],
    ...published ? [`refs/remotes/${remote}/${name}`] : [],
  ]);
}

export function isDeleted({ local, published }: BaseBranch): boolean {
  return local === null && published === null;
}

/** The last commit that a branch had here, although it may have been deleted. */
export function lastTipOf({ local, published, trashed }: BaseBranch): string | null {
  return local ?? trashed?.tip ?? published;
}

/**
 * The name that its parent had when gw started `branch`. Null for one that was made with plain git. That name may be
 * out of date, so it is no answer to what the branch stands on.
 */
export function notedParent(repo: Repository, branch: string | null): string | null {
  return branchSetting(repo, branch, "gwBase");
}

/** The branches that were started from a branch of this name. */
export function notedChildren(repo: Repository, name: string): string[] {
  return repo.gitConfig.subsections("branch", "gwBase").filter((child) => notedParent(repo, child) === name);
}

/** The commit that gw last put `branch` on: one of its parent's, or the tag or commit that it was started from. */
export function notedStart(repo: Repository, branch: string | null): string | null {
  return branchSetting(repo, branch, "gwBaseCommit");
}

/** The branches of the stack that `branch` is in, parents first. A long-lived branch is a base, never a member. */
export async function stackOf(repo: Repository, branch: string): Promise<string[]> {
  const stacked = repo.gitConfig.subsections("branch", "gwBase")
    .filter((name) => branchTip(repo, name) !== null && !isLongLived(repo, name)).sort();
  const parents = new Map<string, string | undefined>();
  for (const name of stacked) {
    parents.set(name, (await branchesBelow(repo, name)).find(({ local }) => local !== null)?.name);
  }
  const line = new Set([branch]);
  for (const member of line) {
    const parent = parents.get(member);
    if (parent !== undefined && parents.has(parent)) line.add(parent);
  }
  const members = new Set([...line].slice(-1));
  for (const parent of members) for (const child of stacked) if (parents.get(child) === parent) members.add(child);
  return [...members];
}

function linkOf(repo: Repository, child: string | null): Link {
  const read = (key: keyof BranchConfig): string | null => branchSetting(repo, child, key);
  const link = { child, commit: notedStart(repo, child), trunk: read("gwTrunk") };
  if (read("gwBase") !== null) return { ...link, parent: read("gwBase"), remote: read("gwBaseRemote") };
  // Git makes a new branch track the branch that it started from. But an upstream can also be the branch's own copy
  // under another name, so it only counts as the parent if it is long-lived.
  const tracked = read("gwRequest") ? undefined : read("merge")?.match(/^refs\/heads\/(.+)/)?.[1];
  if (!tracked || tracked === child || !isLongLived(repo, tracked)) return { ...link, parent: null, remote: null };
  return { ...link, parent: tracked, remote: remotesOf(repo.gitConfig).find((one) => one === read("remote")) ?? null };
}

/** A branch that `gw merge` has landed leads on to its target. */
function linkInTrash({ deletedBranch = [], mergedInto }: TrashEntry): Link {
  const read = (key: keyof BranchConfig): string | null =>
    deletedBranch.findLast(([name]) => name === key.toLowerCase())?.[1] ?? null;
  const parent = mergedInto?.branch ?? read("gwBase");
  const link = { child: null, parent, remote: read("gwBaseRemote"), trunk: read("gwTrunk") };
  return { ...link, commit: parent === read("gwBase") ? read("gwBaseCommit") : mergedInto?.before ?? null };
}

/** Finds the branch that was called `name` when `link` was noted. By now another may have that name. */
async function findParent(repo: Repository, link: Link, name: string): Promise<BaseBranch> {
  const present = describeBase(repo, name, link.remote);
  if (isPermanent(repo, name) && !isDeleted(present)) return present;
  // A feature whose local branch is gone looks like a colleague's long-lived branch. If another branch was noted as the
  // trunk, the parent was a feature.
  present.isLongLived &&= (link.trunk ?? name) === name;
  const age = present.local ? await compareAges(repo, name, link) : null;
  if (age === "older") return present;

  const namesakes = await findNamesakes(repo, name);
  const wasAtCommit = ({ log }: Namesake): boolean => log.some(({ commit }) => commit === link.commit);
  const found = namesakes.find(wasAtCommit) ?? (isDeleted(present) ? namesakes[0] : undefined);
  if (!found) {
    const isStranger = age === "newer" && !await containsCommit(repo, present, link.commit ?? "");
    return isStranger ? { ...present, local: null, published: null, isLongLived: false } : present;
  }
  if (!found.trashed) return describeBase(repo, found.name, link.remote);
  const published = present.local ? null : present.published;
  const isOwn = found.trashed.deletedBranch?.some(([key]) => key === "gwbase");
  return { ...present, local: null, published, trashed: found.trashed, isLongLived: present.isLongLived && !isOwn };
}

/**
 * Whether the local branch `name` was started before the child, as a parent is, or after it. Reflogs count in seconds,
 * so within one second it is older only if it was ever at the child's start.
 */
async function compareAges(
  { workspace }: Repository,
  name: string,
  { child, commit }: Link,
): Promise<"older" | "newer" | "unknown"> {
  const log = await readReflog(workspace.gitDir, `refs/heads/${name}`);
  const [created] = log;
  // One that was checked out again from its remote copy is the same branch.
  if (!created || commit === null || !startedFromOtherBranch(created, name)) return "older";
  const wasAtCommit = log.some((entry) => entry.commit === commit);
  const [childCreated] = child === null ? [] : await readReflog(workspace.gitDir, `refs/heads/${child}`);
  if (!childCreated || !branchCreatedFrom(childCreated)) return wasAtCommit ? "older" : "unknown";
  const lead = childCreated.time - created.time;
  if (lead > 0 || (lead === 0 && wasAtCommit)) return "older";
  // `gw add -B` can put an old branch on a newer one.
  return wasAtCommit ? "unknown" : "newer";
}

async function containsCommit({ root }: Repository, branch: BaseBranch, commit: string): Promise<boolean> {
  for (const tip of copiesOf(branch)) if (await isKnownAncestor(root, commit, tip)) return true;
  return false;
}

/** A branch that once had a certain name, and has been renamed or deleted since. */
interface Namesake {
  name: string;
  log: ReflogEntry[];
  trashed?: TrashEntry;
}

/** For one reading of the refs, what is costly to look up: the renames, and the deleted branches, newest first. */
const lookups = new WeakMap<Refs, { renames: ReturnType<typeof listRenames>; deleted: Namesake[] }>();

async function findNamesakes({ refs, root, workspace }: Repository, name: string): Promise<Namesake[]> {
  const lookup = lookups.get(refs) ?? { deleted: readDeletedBranches(workspace), renames: listRenames(root) };
  lookups.set(refs, lookup);
  const hadName = (entry: { message: string }): boolean => branchRenamedFrom(entry) === name;
  const renamed = (await lookup.renames).filter((entry) => hadName(entry) && entry.branch !== name);
  return [
    ...await allFinished(renamed.map(async ({ branch }) => ({
      name: branch,
      log: await readReflog(workspace.gitDir, `refs/heads/${branch}`),
    }))),
    ...lookup.deleted.filter((one) => one.name === name || one.log.some(hadName)),
  ];
}

function readDeletedBranches(workspace: Workspace): Namesake[] {
  const entries = listEntryIds(workspace).flatMap((id) => readManifest(workspace, id) ?? []);
  return entries.sort((a, b) => b.order - a.order).flatMap((trashed) => {
    if (!trashed.deletedBranch || trashed.branch === null) return [];
    const log = bestEffort(() => readText(trashPath(workspace, trashed.id, "branch-log")));
    return [{ name: trashed.branch, log: parseReflog(log ?? ""), trashed }];
  });
}
