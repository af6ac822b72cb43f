// Adding a worktree. `plan.ts` works out the name and the place, and `choose_checkout.ts` what is checked out there,
// after one fetch. If the branch has a worktree already, `enter.ts` goes there. Otherwise `build.ts` makes the branch
// and the worktree and fills it, all or nothing. Pushing and the hooks come after that, and the worktree stays if they
// fail.

import { readGitConfig } from "../../git/read/config.ts";
import { startBackgroundHooks } from "../../hooks/background.ts";
import { warnOfSharedProject } from "../../hooks/compose.ts";
import { hookCommands, runHooks } from "../../hooks/run.ts";
import { notePublishedBranches } from "../../repository/branch_config.ts";
import { noteSuperproject } from "../../repository/choose_place.ts";
import { requireReady } from "../../repository/match.ts";
import { blockOf } from "../../repository/ports.ts";
import { pushRemote } from "../../repository/remote.ts";
import { refresh, type Repository } from "../../repository/repository.ts";
import { findBaseName } from "../../status/base.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { cmd } from "../../sys/words.ts";
import { PreparedCheckout } from "../../transaction/changes/add/prepared.ts";
import { HOOKS_STAY, type Transaction } from "../../transaction/changes/change.ts";
import { noteUncommitted } from "../../transaction/changes/later_work.ts";
import { pushBranch } from "../../transaction/push.ts";
import { recover } from "../../transaction/recovery.ts";
import { transact } from "../../transaction/transaction.ts";
import { runSetupHooks } from "../setup/hooks.ts";
import { build } from "./build.ts";
import { type Choose, planAdd, withRequestedRemote } from "./plan.ts";
import { type AddPlan, type AddRequest, type AddResult, resultOf } from "./types.ts";

export interface AddOptions {
  /** Asked when the branch already has a worktree, whether to enter it and run its hooks. */
  onExisting?: (plan: AddPlan) => Promise<boolean>;
  choose?: Choose;
  /** Further changes that belong to the same operation, made before the worktree is created or entered. */
  alongside?: (transaction: Transaction) => Promise<void>;
  /** Further changes to a new worktree, made before its hooks run. If they fail, it goes again. */
  afterwards?: (transaction: Transaction, path: string) => Promise<void>;
  /** Its name in the history. */
  command?: string;
}

/** Another gw can get in between plan and apply; the plan is then made again. */
const MAX_ATTEMPTS = 5;

/**
 * The one way in which a worktree is created: makes the branch and the folder, fills submodules, copies files and
 * runs the hooks. If the branch already has a worktree, that one is the result. Safe beside other gw processes.
 * @throws if it cannot be done; no folder, branch or record is then left behind.
 */
export async function addWorktree(repo: Repository, request: AddRequest, options: AddOptions = {}): Promise<AddResult> {
  noteSuperproject(repo);
  repo = withRequestedRemote(repo, request);
  for (let tries = 1;; tries++) {
    await recover(repo);
    await using cleanup = new AsyncDisposableStack();
    const prepared: { checkout?: PreparedCheckout | null } = {};
    const plan = await planAdd(repo, request, options.choose, (commit, path) => {
      prepared.checkout = cleanup.use(prepare(repo, request, commit, path));
    });
    const result = await transact(
      repo,
      options.command ?? "add",
      async (transaction) => {
        await options.alongside?.(transaction);
        return plan.action === "enter"
          ? (await import("./enter.ts")).enter(transaction, plan, options.onExisting)
          : create(transaction, plan, prepared.checkout, options.afterwards);
      },
    );
    if (result && !result.created && request.repos?.length) {
      const hint = "In it, `gw repos switch --create <repos>` starts its branch in them.";
      repo.reporter.warn(`\`--repos\` has no effect, since '${result.name}' exists.`, hint);
    }
    if (result) return result;
    await refresh(repo);
    if (tries < MAX_ATTEMPTS) continue;
    repo.worktrees.filter(({ path }) => path === plan.path).forEach(requireReady);
    throw new GwError("wrong-state", `Other processes keep changing '${plan.name}'.`, "Run the command again.");
  }
}

/** Takes the spare checkout, or else starts one that is written while the remote answers and the branch is made. */
function prepare(repo: Repository, request: AddRequest, commit: string | null, path: string): PreparedCheckout | null {
  // A folder that the user has made may be someone's current one, and must not be replaced.
  if (request.sparse?.length || request.orphan || exists(path)) return null;
  return bestEffort(() =>
    (repo.settings.spareCheckout ? PreparedCheckout.claimSpare(repo) : null) ??
      (commit && !request.carry ? PreparedCheckout.start(repo, commit, path) : null)
  );
}

/** Gives null if another process has changed the repository so that the plan no longer holds. */
async function create(
  transaction: Transaction,
  plan: AddPlan,
  prepared?: PreparedCheckout | null,
  afterwards?: AddOptions["afterwards"],
): Promise<AddResult | null> {
  const { repo } = transaction;
  const result = resultOf(plan, plan.config.gwBase ?? await findBaseName(repo, plan.branch));
  const hasPreHook = hookCommands(repo, "hooks.checkout.pre").length > 0;
  if (hasPreHook) {
    await blockOf(repo, result, { isNew: true });
    await runHooks(repo, "hooks.checkout.pre", "pre_checkout", result);
    // The hook may have changed the settings that a checkout goes by.
    await refresh(repo);
  }
  if (!await transaction.allOrNothing((part) => build(part, plan, result, prepared))) return null;
  await afterwards?.(transaction, plan.path);
  transaction.letChangesStand();
  // The worktree is of use without ports, and a hook that needs them fails in its turn.
  await blockOf(repo, result, { isNew: !hasPreHook }).catch((error) => {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(message, hint);
  });
  if (plan.push) result.pushed = await publish(transaction, plan);
  if (result.pushed) transaction.note(`'${plan.branch}' was pushed, and stays on the remote.`);
  if (plan.hooks.length) transaction.note(HOOKS_STAY);
  const event = plan.action === "create" || plan.action === "orphan" ? "post_new" : "post_get";
  await runSetupHooks(repo, result, event, result.copied);
  // What the hooks have written is a part of the new worktree, and must not keep an undo from removing it.
  const hasRunHooks = hookCommands(repo, "hooks.checkout.post").length + hookCommands(repo, `gwt.${event}`).length > 0;
  const worktree = hasRunHooks && repo.worktrees.find(({ path }) => path === plan.path);
  if (worktree) await noteUncommitted(transaction, worktree);
  await warnOfSharedProject(repo, plan.path);
  await startBackgroundHooks(repo, result);
  return result;
}

/** Pushes the new branch. The worktree is worth keeping even if that fails, so a failure is only a warning. */
async function publish(transaction: Transaction, { path, branch }: AddPlan): Promise<boolean> {
  const { repo } = transaction;
  // An include may apply only to that worktree or its branch.
  const config = repo.gitConfig.subsections("includeif", "path").length ? await readGitConfig(path) : repo.gitConfig;
  const remote = pushRemote(config, branch, repo.remote) ?? "";
  const refusal = await pushBranch(transaction, path, remote, branch ?? "");
  if (refusal) {
    const hint = `${cmd`git push -u ${remote} ${branch ?? ""}`} tries again.`;
    repo.reporter.warn(`Could not push '${branch}': ${refusal.why}`, hint);
    return false;
  }
  await refresh(repo);
  notePublishedBranches(repo);
  return true;
}
