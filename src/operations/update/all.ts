import { branchSetting } from "../../repository/branch_config.ts";
import { branchProtection, isLongLived } from "../../repository/protection.ts";
import type { Repository } from "../../repository/repository.ts";
import { judgeWithProgress, type Verdict } from "../../status/judge.ts";
import { toFailure } from "../../sys/errors.ts";
import { transact } from "../../transaction/transaction.ts";
import { bringIn, fetchSource, type UpdateOptions, type UpdateResult } from "./update.ts";

/** Updates every worktree after one fetch. One that is dirty or would conflict is skipped, and left as it was. */
export async function updateAll(
  repo: Repository,
  options: UpdateOptions,
  onResult: (result: UpdateResult) => void,
): Promise<UpdateResult[]> {
  const source = await fetchSource(repo, options);
  const verdicts = await judgeWithProgress(repo, repo.worktrees.filter(({ branch }) => branch !== "gw_root"));
  const results: UpdateResult[] = [];
  await transact(repo, "update", async (transaction) => {
    for (const verdict of verdicts) {
      const { worktree } = verdict;
      repo.reporter.progress("Updating", results.length, verdicts.length);
      const { name, path, branch } = worktree;
      const untouched = {
        name,
        path,
        branch,
        from: source.label,
        strategy: options.strategy ?? repo.settings.updateStrategy,
        incoming: [],
        conflicts: [],
      };
      const reason = whyOtherLine(repo, branch, source.branch) ?? obstacle(verdict, options.force ?? false);
      const result: UpdateResult = reason
        ? { ...untouched, outcome: "skipped", reason }
        : await transaction.allOrNothing((part) => bringIn(part, worktree, source, options, "abort")).catch((
          error,
        ) => ({
          ...untouched,
          outcome: "failed",
          error: toFailure(error),
        }));
      results.push(result);
      onResult(result);
    }
  }, options);
  repo.reporter.progress("Updating", 1, 1);
  return results;
}

/**
 * Why `--all` passes over `branch`, if it belongs to another line of history than `source`. Nobody means by it that a
 * feature be merged into main, or main into a release.
 */
function whyOtherLine(repo: Repository, branch: string | null, source: string | null): string | null {
  if (branch === source) return null;
  const base = branchSetting(repo, branch, "gwBase");
  const hasOtherBase = base !== null && base !== source && base !== repo.defaultBranch && isLongLived(repo, base);
  if (branch !== null && isLongLived(repo, branch)) {
    return branchProtection(repo, branch)?.reason ?? "its branch is long-lived";
  }
  return hasOtherBase
    ? `it is based on the ${branchProtection(repo, base) ? "protected" : "long-lived"} '${base}'`
    : null;
}

function obstacle({ status, worktree: { missing } }: Verdict, force: boolean): string | null {
  if (status.broken || status.incomplete) return `it is ${status.incomplete ? "incomplete" : "broken"}`;
  if (missing) return "its folder is gone";
  if (status.operation) return `it is still ${status.operation}`;
  if (status.detached) return "its HEAD is detached";
  if (status.head === null) return "it has no commits";
  if (status.dirty && !force) return "it is dirty";
  return status.merged ? "it is merged" : null;
}
