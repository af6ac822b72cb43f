import { describeCommits, tryReplay, writeInternalCommit } from "../../git/commits.ts";
import { gitDirOf } from "../../git/git_dir.ts";
import { isAncestor, resolveCommit, shortId } from "../../git/refs.ts";
import { git } from "../../git/run.ts";
import { statePath } from "../../git/workspace.ts";
import { withLock } from "../../git/workspace_lock.ts";
import { integrate, type Integration, requireSafe } from "../../integrate/integrate.ts";
import { branchSetting, configureBranch } from "../../repository/branch_config.ts";
import { fetchWithDefault, handleUnreachable } from "../../repository/fetch.ts";
import { branchTip, refresh, type Repository } from "../../repository/repository.ts";
import { newestCopy, noDefaultBranch, type StartPoint } from "../../repository/start_point.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { deleteTree } from "../../sys/files.ts";
import { randomId } from "../../sys/random_id.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { noteForcedPush, requireOwnCommits, warnOfLeftOut } from "./rewriting.ts";
import { type Base, findBase, isMerged, stackOf } from "./stack.ts";
import { carrySubmodules } from "./submodules.ts";
import { requireUpdatable, type UpdateOptions, type UpdateResult } from "./update.ts";

interface Step extends Base {
  branch: string;
  merged: boolean;
}

/**
 * Rebases each branch of the worktree's stack onto its base, parents first, replaying only its own commits.
 * Every branch ends up either untouched or complete; the children of one that failed are skipped.
 */
export async function updateStack(
  repo: Repository,
  worktree: Worktree,
  options: UpdateOptions,
  onResult: (result: UpdateResult) => void,
): Promise<UpdateResult[]> {
  const { branch: current } = await requireUpdatable(repo, worktree, true);
  const members = stackOf(repo, current);
  const outerBases = members.flatMap((branch) => branchSetting(repo, branch, "gwBase") ?? []).filter((base) =>
    !members.includes(base)
  );
  const failure = options.fetch === false ? null : await fetchWithDefault(repo, outerBases);
  if (failure) handleUnreachable(repo, repo.remote ?? "", failure, false);

  // Worked out before any branch moves, while each child still shares its parent's old commits.
  const steps: Step[] = [];
  for (const branch of members) {
    steps.push({
      branch,
      merged: await isMerged(repo, branch),
      ...await findBase(repo, branch, branchTip(repo, branch) ?? ""),
    });
  }
  const results: UpdateResult[] = [];
  const rehearsed = new Map<string | null, string>();
  for (const step of steps) {
    repo.reporter.progress("Rebasing", results.length, steps.length);
    const { branch, base } = step;
    const holder = repo.worktrees.find((one) => one.branch === branch);
    const parent = results.find((one) => one.branch === base);
    const result: UpdateResult = {
      ...{ name: holder?.name ?? branch, path: holder?.path ?? null, branch, from: base ?? "", strategy: "rebase" },
      ...{ outcome: "skipped", incoming: [], conflicts: [] },
    };
    if (step.merged) result.reason = "it is merged";
    else if (parent?.outcome === "failed" || parent?.outcome === "skipped") {
      result.reason = `its base '${base}' was not updated`;
    } else {
      const tip = parent && branchTip(repo, base);
      const onto = tip ? { commit: tip, label: base ?? "", branch: base } : await newestCopy(repo, base ?? "");
      try {
        if (!onto) throw noDefaultBranch(repo);
        await restack(repo, step, onto, holder, options, result);
        if (options.dryRun) {
          const { commit, conflicts } = await rehearse(repo, step, rehearsed.get(base) ?? onto.commit);
          rehearsed.set(branch, commit);
          result.conflicts = conflicts;
        }
      } catch (error) {
        Object.assign(result, { outcome: "failed", error: toFailure(error) });
      }
      if (parent?.outcome === "would-update" && result.outcome === "up-to-date") result.outcome = "would-update";
    }
    results.push(result);
    onResult(result);
  }
  repo.reporter.progress("Rebasing", 1, 1);
  return results;
}

async function restack(
  repo: Repository,
  { branch, base, after }: Step,
  onto: StartPoint,
  holder: Worktree | undefined,
  options: UpdateOptions,
  result: UpdateResult,
): Promise<void> {
  const head = branchTip(repo, branch) ?? "";
  const cut = after && !await isAncestor(repo.root, after, onto.commit) ? after : undefined;
  const incoming = await describeCommits(repo.root, onto.commit, `^${head}`);
  const moves = incoming.length > 0 || cut !== undefined;
  Object.assign(result, {
    from: onto.label,
    incoming,
    outcome: !moves ? "up-to-date" : options.dryRun ? "would-update" : "updated",
  });
  if (moves && holder) await requireUpdatable(repo, holder, options.force);
  const replay = { branch, head, onto: onto.commit, after: cut };
  if (moves) await requireOwnCommits(repo, replay, `Merge instead: ${cmd`gw update --merge --from ${onto.label}`}.`);
  if (base === branchSetting(repo, branch, "gwBase")) await warnOfLeftOut(repo, replay, `'${base}'`);
  if (moves && holder && options.dryRun) {
    await requireSafe(holder, { strategy: "rebase", head, commit: onto.commit, after: cut });
  }
  if (options.dryRun) return;
  if (moves) {
    const integration: Integration = {
      strategy: "rebase",
      head,
      commit: onto.commit,
      after: cut,
      stash: options.force,
      onConflict: "abort",
    };
    result.conflicts = holder
      ? await integrate(holder, integration)
      : await rebaseWithoutWorktree(repo, branch, integration);
    if (result.conflicts.length && await resolveCommit(repo.root, `refs/heads/${branch}`) === head) {
      const rebase = cut ? cmd`git rebase --onto ${onto.label} ${shortId(cut)}` : cmd`git rebase ${onto.label}`;
      const hint =
        `Go there with ${cmd`gw add ${branch}`}, run ${rebase} and resolve it; then run \`gw update --stack\` again.`;
      throw new GwError(
        "conflict",
        `'${branch}' conflicts with ${onto.label} in ${listSome(result.conflicts)}, and is left untouched.`,
        hint,
      );
    }
    if (result.conflicts.length) {
      repo.reporter.warn(`Your uncommitted changes in '${result.name}' conflict, and are also kept in the stash.`);
    }
    if (holder) await carrySubmodules(repo, holder, head);
    await noteForcedPush(repo, branch, head);
  }
  if (base !== null && base !== branch) {
    await withLock(repo.workspace, () => configureBranch(repo, branch, { gwBase: base, gwBaseCommit: onto.commit }));
  }
  await refresh(repo);
}

/** Tries a step as one merge. Gives a commit that stands in for the result, for the children to be tried on. */
async function rehearse(
  repo: Repository,
  { branch, after }: Step,
  onto: string,
): Promise<{ commit: string; conflicts: string[] }> {
  const { root } = repo;
  const head = branchTip(repo, branch) ?? "";
  const { tree, conflicts } = await tryReplay(root, head, onto, after);
  return {
    commit: conflicts.length ? head : await writeInternalCommit(root, tree, [head, onto], "gw: rehearsal"),
    conflicts,
  };
}

/** Git rebases only in a worktree, so this borrows one. It is detached, and the branch moves only once all went well. */
async function rebaseWithoutWorktree(repo: Repository, branch: string, integration: Integration): Promise<string[]> {
  const path = statePath(repo.workspace, "scratch", `gw-rebase-${randomId()}`);
  await withLock(
    repo.workspace,
    () => git(repo.root, ["worktree", "add", "--quiet", "--no-checkout", "--detach", "--", path, integration.head]),
  );
  const gitDir = gitDirOf(path) ?? path;
  try {
    await git(path, ["reset", "--hard", "--quiet", "--no-recurse-submodules"]);
    const conflicts = await integrate({ name: branch, path, gitDir }, integration);
    if (!conflicts.length) {
      await git(path, [
        "update-ref",
        "-m",
        "rebase (finish): gw update --stack",
        `refs/heads/${branch}`,
        "HEAD",
        integration.head,
      ]);
    }
    return conflicts;
  } finally {
    deleteTree(gitDir);
    deleteTree(path);
  }
}
