// What an update brings in: the branch's trunk, or what `--from` names.

import { isAncestor } from "../../git/read/refs.ts";
import { type BaseBranch, branchesBelow, isDeleted } from "../../repository/base.ts";
import { chooseCopy } from "../../repository/base_copy.ts";
import { fetchBranches, fetchWithDefault, handleUnreachable } from "../../repository/fetch.ts";
import { isLongLived, isPermanent } from "../../repository/protection.ts";
import { branchTip, type Repository } from "../../repository/repository.ts";
import { classifyStart, noDefaultBranch, resolveStart, type StartPoint } from "../../repository/start_point.ts";
import { type Base, findInherited } from "../../status/base.ts";
import { GwError } from "../../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { cmd } from "../../sys/words.ts";

export interface Source extends StartPoint {
  /** A rebase replays only the commits past this one, which was worked out for `head`. */
  after?: string;
  head?: string;
  keepMerges?: boolean;
  /** A rebase makes copies of the parent's commits up to this one. It is noted, so that gw knows them again. */
  lastInherited?: string;
}

/** Unlike a trunk, a branch that is named must be fresh. */
export async function fetchNamed(repo: Repository, from: string, fetch: boolean): Promise<StartPoint> {
  const named = await classifyStart(repo, from);
  const remote = fetch && named.kind === "branch" ? named.remote ?? repo.remote : null;
  const failure = remote && named.kind === "branch" && await fetchBranches(repo, [named.branch], { remote });
  if (remote && failure) handleUnreachable(repo, remote, failure, true);
  return await resolveStart(repo, named, remote !== null);
}

/**
 * Fetches `bases` in one connection to each remote, and gives those that answered. For any other there is a warning.
 */
export async function fetchBases(repo: Repository, bases: BaseBranch[]): Promise<(string | null)[]> {
  const reached = [];
  for (const [remote, group] of Map.groupBy(bases, ({ remote }) => remote)) {
    const names = group.map(({ name }) => name).filter(Boolean);
    const failure = await (remote === repo.remote
      ? fetchWithDefault(
        repo,
        names.filter((name) => name !== repo.defaultBranch),
      )
      : fetchBranches(repo, names, { remote }));
    if (failure) handleUnreachable(repo, remote ?? "", failure, false);
    else reached.push(remote);
  }
  return reached;
}

/** Whether `branch` is a long-lived one beside the default branch, which as a rule must not get that one's commits. */
export function isOtherLine(repo: Repository, branch: string): boolean {
  return branch !== repo.defaultBranch && isLongLived(repo, branch);
}

/** The default branch stands on itself, and so can only take its remote's copy. */
export function copiesFor(branch: string | null, base: BaseBranch): BaseBranch {
  return base.name === branch && base.published ? { ...base, local: null } : base;
}

/** The trunks of some branches, after one fetch. */
export class Trunks {
  /** By the commits of a trunk's two copies, so that the user is told of each choice once. */
  readonly #chosen = new Map<string, Promise<StartPoint | null>>();

  private constructor(private readonly repo: Repository, private readonly reached: (string | null)[]) {}

  static async fetch(repo: Repository, branches: (string | null)[], fetch: boolean): Promise<Trunks> {
    const below = await mapParallel(fetch ? branches : [], LOCAL_JOBS, (branch) => branchesBelow(repo, branch));
    const trunks = below.flatMap((all) => all.filter((one) => one.isLongLived || one === all.at(-1)));
    return new Trunks(repo, await fetchBases(repo, trunks));
  }

  /** @throws if the trunk of `branch` does not exist. */
  async sourceFor(branch: string, found: Base, rebases: boolean): Promise<Source> {
    const { repo } = this;
    const head = branchTip(repo, branch) ?? "";
    const { below, base, trunk } = found;
    const lost = below.slice(0, below.indexOf(trunk)).find((one) => isDeleted(one) && isPermanent(repo, one.name));
    const inherited = below[0] !== trunk && (rebases || lost) ? await findInherited(repo, branch, head, found) : null;
    if (lost && (lost !== below[0] || inherited?.isAbandoned)) {
      const message = `'${branch}' stands on '${lost.name}', which no longer exists.`;
      throw new GwError("not-found", message, `Say what to bring in, as in ${cmd`gw update --from ${trunk.name}`}.`);
    }
    const source = await this.#choose(copiesFor(branch, trunk));
    if (!source) throw noDefaultBranch(repo);
    if (!rebases || !inherited || await isAncestor(repo.root, inherited.last, source.commit)) return source;
    if (base !== trunk) return { ...source, lastInherited: inherited.last };
    return inherited.isAbandoned ? source : { ...source, after: inherited.last, head };
  }

  #choose(trunk: BaseBranch): Promise<StartPoint | null> {
    const key = [trunk.name, trunk.local, trunk.published].join(" ");
    const justFetched = this.reached.includes(trunk.remote);
    const chosen = this.#chosen.get(key) ?? chooseCopy(this.repo, trunk, { justFetched });
    this.#chosen.set(key, chosen);
    return chosen;
  }
}
