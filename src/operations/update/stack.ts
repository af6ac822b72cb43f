// The shape of a stack, before any of its branches has moved. A child must replay only its own commits, and not the old
// versions of its parent's. So the boundary of every branch is found first, while the parents still show it.

import { branchesBelow, copiesOf, describeBase } from "../../repository/base.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import {
  type Base,
  findBases,
  findInherited,
  findMergedAmong,
  type HowMerged,
  type Inherited,
} from "../../status/base.ts";
import { findReviewedSquash } from "../../status/landed/reviewed.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { fetchBases } from "./source.ts";

/** A branch of the stack. */
export interface Member extends Base {
  branch: string;
  /** How it has landed, if it has. */
  howMerged?: HowMerged;
  inherited: Inherited | null;
  /** The last commit that its parent has inherited in turn, if that is rebased too. */
  parentAfter?: string;
}

/** `branches` has parents before their children. */
export async function readMembers(repo: Repository, branches: string[]): Promise<Member[]> {
  const bases = [...await findBases(repo, branches)].map(([branch, base]) => ({ branch: branch ?? "", ...base }));
  const merged = await findMergedAmong(
    repo,
    bases.map(({ branch, below }) => ({ branch: describeBase(repo, branch), below })),
  );
  const members: Member[] = [];
  for (const found of bases) {
    const { branch, base } = found;
    const inherited = await findInherited(repo, branch, branchTip(repo, branch) ?? "", found);
    const parentAfter = members.find((member) => member.branch === base.name)?.inherited?.last;
    members.push({ ...found, howMerged: merged.get(branch), inherited, parentAfter });
  }
  return members;
}

/**
 * Fetches what a stack stands on. Its own branches are fetched only if they seem to have landed, since a fetch lets a
 * later `git push --force-with-lease` overwrite commits that the user has never seen.
 */
export async function fetchForStack(repo: Repository, branches: string[]): Promise<void> {
  const all = await mapParallel(branches, LOCAL_JOBS, (branch) => branchesBelow(repo, branch));
  const outside = all.flat().filter(({ name, isLongLived }) => isLongLived || !branches.includes(name));
  if (!(await fetchBases(repo, outside)).includes(repo.remote)) return;
  const squashed = [];
  for (const branch of branches.map((name) => describeBase(repo, name))) {
    const { name, local: tip, published, isLongLived } = branch;
    if (!tip || !published || isLongLived) continue;
    if (await findReviewedSquash(repo.root, { name, tip }, copiesOf(...await branchesBelow(repo, name)))) {
      squashed.push(branch);
    }
  }
  await fetchBases(repo, squashed);
}
