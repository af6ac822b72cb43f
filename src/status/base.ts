// The one answer to what a branch stands on today. `repository/base.ts` lists the branches below it. Its base is the
// nearest of those that has neither landed nor been deleted, and its trunk is the nearest long-lived one.

import type { AuthoredCommit } from "../git/read/history.ts";
import { isAncestor, isKnownAncestor, resolveCommit, shortId } from "../git/read/refs.ts";
import { readReflog } from "../git/storage/reflog.ts";
import {
  type BaseBranch,
  type Below,
  branchesBelow,
  copiesOf,
  isDeleted,
  notedParent,
  refsOf,
} from "../repository/base.ts";
import { branchSetting, isMarkedUnpublished } from "../repository/branch_config.ts";
import { branchProtection, isPermanent } from "../repository/protection.ts";
import { remoteTip, type Repository } from "../repository/repository.ts";
import { restoreEntryObjects } from "../snapshots/store.ts";
import { toFailure } from "../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { VerdictCache } from "./cache.ts";
import { findLastInherited } from "./inherited.ts";
import { judgeTipsWithCache } from "./landed/cached.ts";
import { findLandings, type Landing } from "./landed/landed.ts";
import { findReviewedSquash } from "./landed/reviewed.ts";
import { hasOwnCommits } from "./own_commits.ts";

export interface Base {
  below: Below;
  base: BaseBranch;
  trunk: BaseBranch;
}

/** How a branch's work has landed: for certain, or by the look of this commit, after changes in review. */
export type HowMerged = "merged" | { squash: AuthoredCommit };

export async function findBase(repo: Repository, branch: string | null): Promise<Base> {
  const below = await branchesBelow(repo, branch);
  return chooseBase(below, await findMergedAmong(repo, parentsIn(below)));
}

/** The name of the base, as results and hooks get it: null unless gw has started the branch from another. */
export async function findBaseName(repo: Repository, branch: string | null): Promise<string | null> {
  return notedParent(repo, branch) !== null && (await findBase(repo, branch)).base.name || null;
}

/** As `findBase` for each of `branches`, with one search for all their parents. */
export async function findBases(repo: Repository, branches: (string | null)[]): Promise<Map<string | null, Base>> {
  const all = await mapParallel(branches, LOCAL_JOBS, async (one) => [one, await branchesBelow(repo, one)] as const);
  const merged = await findMergedAmong(repo, all.flatMap(([, below]) => parentsIn(below)));
  return new Map(all.map(([branch, below]) => [branch, chooseBase(below, merged)]));
}

function chooseBase(below: Below, merged: Map<string, HowMerged>): Base {
  const last = below.at(-1) ?? below[0];
  const remaining = below.filter((one) => !isDeleted(one) && !merged.has(one.name));
  return { below, base: remaining[0] ?? last, trunk: remaining.find(({ isLongLived }) => isLongLived) ?? last };
}

/** The commits of the base, the trunk and the branches between them. What these reach is not the branch's own work. */
export function foreignTips({ below, base, trunk }: Base): string[] {
  return copiesOf(...below.slice(below.indexOf(base), below.indexOf(trunk) + 1));
}

/** A branch, with those that it may have landed in. */
export interface Stacked {
  branch: BaseBranch;
  below: Below;
}

function parentsIn([branch, next, ...rest]: Below): Stacked[] {
  return next ? [{ branch, below: [next, ...rest] }, ...parentsIn([next, ...rest])] : [];
}

/** Says by name which of these branches are done with. A deleted one is left out, and so is one that lives on. */
export async function findMergedAmong(repo: Repository, all: Stacked[]): Promise<Map<string, HowMerged>> {
  const shortLived = all.filter(({ branch }) =>
    !isDeleted(branch) && (!isPermanent(repo, branch.name) || isFormerDefault(repo, branch))
  );
  const merged = new Map<string, HowMerged>();
  if (!shortLived.length) return merged;
  const cache = new VerdictCache(repo.workspace);
  const distinct = new Map(shortLived.map((one) => [one.branch.name, one])).values();
  const judge = async (refs: string, group: Stacked[]): Promise<void> => {
    const [tips, targets] = [copiesOf(...group.map(({ branch }) => branch)), copiesOf(...group[0]?.below ?? [])];
    if (!targets.length) return;
    try {
      const landings = await judgeTipsWithCache(repo.root, cache, refs, tips, { targets, copies: [] });
      await mapParallel(group, LOCAL_JOBS, async (one) => {
        const howMerged = await findHowMerged(repo, one, (tip) => landings.get(tip)?.landing ?? "absent", cache);
        if (howMerged) merged.set(one.branch.name, howMerged);
      });
    } catch (error) {
      if (toFailure(error).code !== "git-failed") throw error;
      // One damaged branch fails the call for all, so ask again for each. That one counts as not merged.
      if (group.length > 1) { for (const one of group) await judge(refs, [one]); }
    }
  };
  for (const [refs, group] of Map.groupBy(distinct, ({ below }) => refsOf(below).join(" "))) await judge(refs, group);
  cache.save();
  return merged;
}

async function findHowMerged(
  repo: Repository,
  { branch, below }: Stacked,
  landingOf: (tip: string) => Landing,
  cache: VerdictCache,
): Promise<HowMerged | null> {
  const { name, local, published, isLongLived } = branch;
  const isMerged = async (tip: string | null): Promise<boolean> => {
    if (tip === null || landingOf(tip) === "absent") return false;
    const isContained = landingOf(tip) === "contained";
    if (isFormerDefault(repo, branch) && isContained) return true;
    // A branch that others start from may go on after it was merged. One that was squashed or rebased was a feature.
    if (isLongLived && isContained) return false;
    return await hasOwnCommits(repo, { branch: name, tip, isContained }, below, cache);
  };
  if (await isMerged(local) || await wasLandedByGw(repo, branch, below)) return "merged";
  // A reviewer may have added to the remote's copy, or rewritten it.
  if (published !== local && await isMerged(published) && await wasPushed(repo, branch)) return "merged";
  const squash = local && isGone(repo, branch) &&
    await findReviewedSquash(repo.root, { name, tip: local }, copiesOf(...below));
  return squash ? { squash } : null;
}

/** Whether `gw merge` has landed and deleted the branch, and its target still has the result. */
async function wasLandedByGw({ root }: Repository, { trashed }: BaseBranch, [target]: Below): Promise<boolean> {
  const landed = trashed?.mergedInto?.after;
  return Boolean(landed && target.local && await isKnownAncestor(root, landed, target.local));
}

/** Whether the remote's copy has, or once had, all of the local one. */
async function wasPushed(
  { root, workspace }: Repository,
  { name, remote, local, published }: BaseBranch,
): Promise<boolean> {
  if (!local || !published) return true;
  const log = await readReflog(workspace.gitDir, `refs/remotes/${remote}/${name}`);
  return log.some(({ commit }) => commit === local) || await isAncestor(root, local, published);
}

/** Whether the branch was published, and has since been deleted on the remote. */
function isGone(repo: Repository, { name, published }: BaseBranch): boolean {
  return published === null && branchSetting(repo, name, "merge") === `refs/heads/${name}` &&
    remoteTip(repo, name, branchSetting(repo, name, "remote")) === null && !isMarkedUnpublished(repo, name);
}

/** A branch that gw did not make and that is gone may be one that the remote has renamed, such as `master`. */
function isFormerDefault(repo: Repository, branch: BaseBranch): boolean {
  return isGone(repo, branch) && notedParent(repo, branch.name) === null && !branchProtection(repo, branch.name);
}

/** What a branch has from its parent, beyond the default branch's commits. */
export interface Inherited {
  /** The last of those commits. The branch's own come after it. */
  last: string;
  /** The parent has given them up without landing them, so they may exist only in this branch. */
  isAbandoned: boolean;
}

/** For a command that is about to move the commits of `branch`, which is at `head`. */
export async function findInherited(
  repo: Repository,
  branch: string,
  head: string,
  { below, base }: Base,
): Promise<Inherited | null> {
  const [parent, next, ...rest] = below;
  const { name, trashed } = parent;
  // After a `git gc`, only gw's store may have a deleted parent's commits.
  if (trashed?.tip && !await resolveCommit(repo.root, trashed.tip)) await restoreEntryObjects(repo, trashed);
  const last = await findLastInherited(repo, branch, head, below);
  if (last === null) return null;
  if (next && (!isDeleted(parent) || await wasLandedByGw(repo, parent, [next, ...rest]))) {
    return { last, isAbandoned: false };
  }
  const [tip, targets] = [trashed?.tip ?? last, copiesOf(...below.slice(below.indexOf(base)))];
  const landings = await findLandings(repo.root, [tip, last], targets);
  if ([...landings.values()].some((landing) => landing !== "absent")) return { last, isAbandoned: false };
  const squash = next && await findReviewedSquash(repo.root, { name, tip }, targets);
  if (squash) {
    const how = `${shortId(squash.id)} "${squash.subject}"`;
    repo.reporter.note(`'${name}' seems to have landed with changes as ${how}, so '${branch}' leaves its commits out.`);
  }
  return { last, isAbandoned: !squash };
}
