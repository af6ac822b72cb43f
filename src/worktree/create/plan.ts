import { git } from "../../git/run.ts";
import { checkRepoChoice } from "../../repos/start_branches.ts";
import { GwError } from "../../sys/errors.ts";
import { attempt, exists } from "../../sys/files.ts";
import { dirname, expandHome, isWithin, join, relative, resolve } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { withLock } from "../../workspace/lock.ts";
import {
  baseFolder,
  folderName,
  pathFor,
  type Place,
  requireFreePlace,
  withRealParent,
} from "../../workspace/placement.ts";
import { isIncomplete, type Worktree } from "../../workspace/worktrees.ts";
import { requireValidBranchName } from "../branch_config.ts";
import { configuredFiles, copySource, selectLocal } from "../copy/requests.ts";
import { findMovedWorktrees } from "../doctor/moved.ts";
import { hookCommands } from "../hooks/run.ts";
import { headOf, refreshWorktrees, type Repository } from "../repository.ts";
import { splitRemoteBranch } from "../start_point.ts";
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

/** The place for the worktree `name`, or the one that the user chose. */
export function placeFor(repo: Repository, name: string, chosen: string | undefined): Place {
  const { workspace, settings } = repo;
  const path = chosen === undefined
    ? pathFor(workspace, settings, name)
    : withRealParent(resolve(workspace.cwd, expandHome(chosen)));
  const base = chosen === undefined ? baseFolder(workspace, settings) : dirname(path);
  return { label: name, path, base, ignoreCase: repo.gitConfig.isTrue("core.ignoreCase") };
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

/** Where worktrees lie inside the main one, `docs/x` must not land in its tracked folder `docs`. */
export async function requireUntrackedPlace(
  repo: Repository,
  { label, path, base }: Place,
  isChosen: boolean,
): Promise<void> {
  const around = repo.worktrees.find((worktree) => !worktree.missing && isWithin(worktree.path, base));
  const top = join(base, relative(base, path).split("/")[0] ?? "");
  if (isChosen || !around || !exists(top) || !await git(around.path, ["ls-files", "--", `:(literal)${top}`])) return;
  const message = `'${label}' would go to ${path}, among the files that git tracks in ${around.path}.`;
  throw new GwError("already-exists", message, "Choose another name, or another place with `--path <dir>`.");
}

async function planFiles(repo: Repository, request: AddRequest): Promise<AddPlan["copy"]> {
  const source = copySource(repo)?.path;
  if (!source) return null;
  const configured = request.copy === false ? { paths: [] } : await configuredFiles(repo, source);
  const paths = [...configured.paths, ...await selectLocal(repo, source, request.copyPatterns ?? [])];
  return paths.length || configured.links?.length ? { source, ...configured, paths } : null;
}
