import { sshCommandFor } from "../../git/read/ssh.ts";
import { hookCommands } from "../../hooks/run.ts";
import { requireValidBranchName } from "../../repository/branch_config.ts";
import { placeFor, requireUntrackedPlace } from "../../repository/choose_place.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { findMovedWorktrees } from "../../repository/moved.ts";
import { folderName, type Place, requireFreePlace } from "../../repository/placement.ts";
import { headOf, refreshWorktrees, type Repository, withRemote } from "../../repository/repository.ts";
import { existingSpelling, splitRemoteBranch } from "../../repository/start_point.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { bestEffort } from "../../sys/files.ts";
import { cmd } from "../../sys/words.ts";
import { planFiles } from "../setup/files.ts";
import { chooseCheckout, likelyCommit } from "./choose_checkout.ts";
import { checkSparseFolders } from "./sparse.ts";
import type { AddPlan, AddRequest, Checkout } from "./types.ts";

/** The remote and the branch, if the request names a branch as `origin/x`. */
function remoteBranchOf(repo: Repository, request: AddRequest): { remote: string; branch: string } | null {
  if (request.detach || request.insist === "new") return null;
  return splitRemoteBranch(repo, existingSpelling(repo, request.branch ?? request.name));
}

/** The repository as a request sees it: for `fork/x`, with `fork` as its remote. */
export function withRequestedRemote(repo: Repository, request: AddRequest): Repository {
  const named = remoteBranchOf(repo, request);
  return named ? withRemote(repo, named.remote) : repo;
}

/** The name, branch and place that a request means. */
function resolveNames(repo: Repository, request: AddRequest): { name: string; branch: string | null; place: Place } {
  const word = existingSpelling(repo, request.branch ?? request.name);
  const branch = request.detach ? null : remoteBranchOf(repo, request)?.branch ?? word;
  if (branch !== null) requireValidBranchName(branch);
  const name = request.branch === undefined ? branch ?? request.name : request.name;
  return { name: folderName(repo.settings, name), branch, place: placeFor(repo, name, request.path) };
}

/** Decides what is checked out, for a caller that knows better than the usual rules, as `gw pr` does. */
export type Choose = (branch: string | null) => Promise<Checkout>;

/**
 * Works out what adding a worktree would do. It fetches, and changes nothing else. `beforeFetch` hears of the commit
 * that is likely to be checked out.
 * @throws if the name, the place, the branch or the start point will not do.
 */
export async function planAdd(
  repo: Repository,
  request: AddRequest,
  choose?: Choose,
  beforeFetch?: (commit: string | null, path: string) => void,
): Promise<AddPlan> {
  repo = withRequestedRemote(repo, request);
  const { name, branch, place } = resolveNames(repo, request);
  const look = () => findHolder(repo, request, branch, place, choose !== undefined);
  const first = bestEffort(look);
  // Anything but a free place is read again under the lock, since it may be another gw's half-written record.
  const { existing, leftovers } = first && !first.existing && !first.leftovers.length
    ? first
    : await withLock(repo.workspace, () => refreshWorktrees(repo).then(look));
  const nothing = {
    force: request.force ?? false,
    submodules: null,
    push: false,
    leftovers: [],
    copy: null,
    repos: [],
    sparse: [],
    carry: [],
  };
  if (existing) {
    if (request.carry || request.sparse?.length) {
      const message = `\`${
        request.carry ? "--carry" : "--sparse"
      }\` is for a new worktree, and '${existing.name}' exists.`;
      throw new GwError("already-exists", message, "Choose another name.");
    }
    const checkout =
      await (choose ? choose(branch) : request.reset ? chooseCheckout(repo, request, branch) : undefined);
    const moves = checkout?.fastForwardFrom ?? checkout?.resetFrom;
    return {
      ...checkout && moves ? checkout : { commit: headOf(repo, existing), from: null, config: checkout?.config ?? {} },
      ...{ action: "enter", name: existing.name, path: existing.path, branch, ...nothing },
      hooks: hookCommands(repo, "hooks.enter.post"),
    };
  }
  await requireUntrackedPlace(repo, place, request.path !== undefined);
  const hooksBefore = hookCommands(repo, "hooks.checkout.pre");
  beforeFetch?.(choose ? null : likelyCommit(repo, request, branch), place.path);
  // The fetch may bring the branch in the other spelling of an accent, which then names the worktree too.
  const hasOtherSpelling = (): boolean => !choose && branch !== null && resolveNames(repo, request).branch !== branch;
  const checkout = await (choose ? choose(branch) : chooseCheckout(repo, request, branch))
    .catch((error) => hasOtherSpelling() ? null : Promise.reject(error));
  if (!checkout) return await planAdd(repo, request);
  const isNew = checkout.action === "create";
  if (request.push && (!repo.remote || !branch || !checkout.commit)) {
    const lack = !repo.remote ? "no remote" : !branch ? "no branch" : "no commit";
    throw new GwError("wrong-state", `There is ${lack} to push.`, "Leave out `--push`.");
  }
  const repos = request.repos?.length && checkout.commit
    ? await (await import("../setup/start_branches.ts")).checkRepoChoice(repo.root, checkout.commit, request.repos)
    : [];
  const fillsSubmodules = request.submodules ?? (repo.settings.submodules || repos.length > 0);
  return {
    ...checkout,
    ...nothing,
    name,
    path: place.path,
    submodules: !fillsSubmodules ? null : request.fetch === false ? "offline" : "fetch",
    sshCommand: request.sshKey === undefined ? undefined : sshCommandFor(repo.gitConfig, request.sshKey),
    push: request.push ?? (repo.settings.autoPush && isNew && repo.remote !== null && request.fetch !== false),
    leftovers: leftovers.map(({ path }) => path),
    copy: await planFiles(repo, request),
    repos,
    sparse: await checkSparseFolders(repo, checkout.commit, request.sparse ?? []),
    carry: request.carry ? await (await import("./carry.ts")).planCarry(repo, checkout.commit ?? "HEAD") : [],
    hooks: [
      ...hooksBefore,
      ...hookCommands(repo, "hooks.checkout.post"),
      ...hookCommands(repo, isNew ? "gwt.post_new" : "gwt.post_get"),
      ...hookCommands(repo, "hooks.checkout.background"),
    ],
  };
}

/**
 * Finds the worktree that already has the branch, or else the stale records that stand in the way.
 * @throws if the place is not free.
 */
function findHolder(
  repo: Repository,
  request: AddRequest,
  branch: string | null,
  place: Place,
  takesDetached: boolean,
): { existing?: Worktree; leftovers: Worktree[] } {
  const hasBranch = (worktree: Worktree): boolean => branch !== null && worktree.branch === branch;
  const isHere = (worktree: Worktree): boolean => worktree.path === place.path;
  const existing = repo.worktrees.find((one) =>
    isIncomplete(one)
      ? isHere(one) || (hasBranch(one) && !request.force)
      : !one.missing && (branch === null
        ? takesDetached && isHere(one) && !one.branch
        : hasBranch(one) && (!request.force || isHere(one)))
  );
  if (existing && !isIncomplete(existing) && (request.insist === "new" || request.orphan)) {
    throw new GwError(
      "already-exists",
      `The branch '${branch}' already exists, in ${existing.path}.`,
      `${cmd`gw cd ${branch ?? ""}`} goes there.`,
    );
  }
  if (existing) return { existing, leftovers: [] };

  const leftovers = repo.worktrees.filter((one) => one.missing && (hasBranch(one) || isHere(one)));
  const moved = leftovers.length ? findMovedWorktrees(repo) : null;
  for (const leftover of leftovers) {
    const newPath = moved?.get(leftover);
    if (newPath) {
      throw new GwError(
        "already-exists",
        `The worktree '${leftover.name}' has moved to ${newPath}.`,
        `${cmd`gw repair ${newPath}`} reconnects it.`,
      );
    }
    if (leftover.lockReason !== null) {
      const hint = `Mount its disk, or give it up with ${cmd`gw unlock ${leftover.name}`}.`;
      throw new GwError(
        "protected",
        `The worktree '${leftover.name}' is locked, and its folder ${leftover.path} is not there.`,
        hint,
      );
    }
  }
  requireFreePlace(repo.workspace, repo.worktrees.filter((one) => !leftovers.includes(one)), place);
  return { leftovers };
}
