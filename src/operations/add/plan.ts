import { withLock } from "../../git/workspace_lock.ts";
import { hookCommands } from "../../hooks/run.ts";
import { requireValidBranchName } from "../../repository/branch_config.ts";
import { placeFor, requireUntrackedPlace } from "../../repository/choose_place.ts";
import { findMovedWorktrees } from "../../repository/moved.ts";
import { folderName, type Place, requireFreePlace } from "../../repository/placement.ts";
import { headOf, refreshWorktrees, type Repository } from "../../repository/repository.ts";
import { splitRemoteBranch } from "../../repository/start_point.ts";
import { isIncomplete, type Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { attempt } from "../../sys/files.ts";
import { cmd } from "../../sys/words.ts";
import { planFiles } from "../setup/files.ts";
import { checkRepoChoice } from "../setup/start_branches.ts";
import { chooseCheckout } from "./choose_checkout.ts";
import type { AddPlan, AddRequest, Checkout } from "./types.ts";

/** The name, branch and place that a request means. `origin/x` means the branch `x` of that remote. */
export function interpret(
  repo: Repository,
  request: AddRequest,
): { name: string; branch: string | null; place: Place } {
  const word = request.branch ?? request.name;
  const qualified = request.detach || request.insist === "new" ? null : splitRemoteBranch(repo, word);
  if (qualified) repo.remote = qualified.remote;
  const branch = request.detach ? null : qualified?.branch ?? word;
  if (branch !== null) requireValidBranchName(branch);
  const name = request.branch === undefined ? branch ?? request.name : request.name;
  return { name: folderName(repo.settings, name), branch, place: placeFor(repo, name, request.path) };
}

/**
 * Works out what adding a worktree would do. It fetches, and changes nothing else.
 * `choose` decides what is checked out, for a caller that knows better, as `gw pr` does.
 * @throws if the name, the place, the branch or the start point will not do.
 */
export async function planAdd(
  repo: Repository,
  request: AddRequest,
  choose: (branch: string | null) => Promise<Checkout> = (branch) => chooseCheckout(repo, request, branch),
): Promise<AddPlan> {
  const { name, branch, place } = interpret(repo, request);
  const { existing, leftovers } = await surveyReliably(repo, request, branch, place);
  if (existing) {
    const rest = {
      from: null,
      config: {},
      push: false,
      leftovers: [],
      copy: null,
      repos: [],
      hooks: hookCommands(repo, "hooks.enter.post"),
    };
    return {
      action: "enter",
      name: existing.name,
      path: existing.path,
      branch,
      commit: headOf(repo, existing),
      ...rest,
    };
  }
  await requireUntrackedPlace(repo, place, request.path !== undefined);
  const hooksBefore = hookCommands(repo, "hooks.checkout.pre");
  const checkout = await choose(branch);
  const isNew = checkout.action === "create";
  if (request.push && (!repo.remote || !branch || !checkout.commit)) {
    const lack = !repo.remote ? "no remote" : !branch ? "no branch" : "no commit";
    throw new GwError("wrong-state", `There is ${lack} to push.`, "Leave out `--push`.");
  }
  return {
    ...checkout,
    name,
    path: place.path,
    push: request.push ?? (repo.settings.autoPush && isNew && repo.remote !== null && request.fetch !== false),
    leftovers: leftovers.map(({ path }) => path),
    copy: await planFiles(repo, request),
    repos: request.repos?.length && checkout.commit
      ? await checkRepoChoice(repo.root, checkout.commit, request.repos)
      : [],
    hooks: [
      ...hooksBefore,
      ...hookCommands(repo, "hooks.checkout.post"),
      ...hookCommands(repo, isNew ? "gwt.post_new" : "gwt.post_get"),
    ],
  };
}

/**
 * A free place is checked again before anything is made. Whatever else is read afresh under the lock, so that another
 * gw's half-written record is never taken for a folder in the way.
 */
async function surveyReliably(...args: Parameters<typeof survey>): Promise<ReturnType<typeof survey>> {
  const first = attempt(() => survey(...args));
  if (first && !first.existing && !first.leftovers.length) return first;
  const [repo] = args;
  return await withLock(repo.workspace, () => refreshWorktrees(repo).then(() => survey(...args)));
}

/**
 * Finds the worktree that already has the branch, or else the stale records that stand in the way.
 * @throws if the place is not free.
 */
export function survey(
  repo: Repository,
  request: AddRequest,
  branch: string | null,
  place: Place,
): { existing?: Worktree; leftovers: Worktree[] } {
  const hasBranch = (worktree: Worktree): boolean => branch !== null && worktree.branch === branch;
  const isHere = (worktree: Worktree): boolean => worktree.path === place.path;
  const existing = repo.worktrees.find((one) =>
    isIncomplete(one)
      ? isHere(one) || (hasBranch(one) && !request.force)
      : !one.missing && hasBranch(one) && (!request.force || isHere(one))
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
