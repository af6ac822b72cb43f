import { transactUpdate } from "../../hooks/after_update.ts";
import { branchProtection, isLongLived } from "../../repository/protection.ts";
import type { Repository } from "../../repository/repository.ts";
import type { StartPoint } from "../../repository/start_point.ts";
import { findBase } from "../../status/base.ts";
import { judgeWithProgress, type Verdict } from "../../status/judge.ts";
import { toFailure } from "../../sys/errors.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { fetchNamed, Trunks } from "./source.ts";
import { bringIn, type UpdateOptions, type UpdateResult } from "./update.ts";

/** Updates every worktree after one fetch. One that is dirty or would conflict is skipped, and left as it was. */
export async function updateAll(
  repo: Repository,
  options: UpdateOptions,
  onResult: (result: UpdateResult) => void,
): Promise<UpdateResult[]> {
  const { from, fetch = true, strategy = repo.settings.updateStrategy } = options;
  const named = from === undefined ? null : await fetchNamed(repo, from, fetch);
  const trunks = await Trunks.fetch(repo, repo.worktrees.map(({ branch }) => branch), fetch && !named);
  const verdicts = await judgeWithProgress(repo, repo.worktrees.filter(({ branch }) => branch !== "gw_root"));
  const results: UpdateResult[] = [];
  await transactUpdate(repo, "update", async (transaction) => {
    for (const verdict of verdicts) {
      const { worktree } = verdict;
      repo.reporter.progress("Updating", results.length, verdicts.length);
      const { name, path, branch } = worktree;
      const found = await findBase(repo, branch);
      const { trunk } = found;
      const label = named?.label ?? (trunk.published ? `${trunk.remote}/${trunk.name}` : trunk.name);
      const untouched = { name, path, branch, from: label, strategy, incoming: [], conflicts: [] };
      const reason = whyOtherLine(repo, branch, trunk.name, named) ?? obstacle(verdict, options.force ?? false);
      const update = async (part: Transaction): Promise<UpdateResult> => {
        const source = named ?? await trunks.sourceFor(branch ?? "", found, strategy === "rebase");
        return await bringIn(part, worktree, source, options, "abort");
      };
      const result: UpdateResult = reason
        ? { ...untouched, outcome: "skipped", reason }
        : await transaction.allOrNothing(update)
          .catch((error) => ({ ...untouched, outcome: "failed", error: toFailure(error) }));
      results.push(result);
      onResult(result);
    }
  }, options);
  repo.reporter.progress("Updating", 1, 1);
  return results;
}

/**
 * Why `--all` passes over `branch`, if it belongs to another line of history than the source. Nobody means by it that a
 * feature be merged into main, or main into a release.
 */
function whyOtherLine(repo: Repository, branch: string | null, trunk: string, named: StartPoint | null): string | null {
  if (branch === (named ? named.branch : repo.defaultBranch)) return null;
  if (branch !== null && isLongLived(repo, branch)) {
    return branchProtection(repo, branch)?.reason ?? "its branch is long-lived";
  }
  if (!named || trunk === named.branch || trunk === repo.defaultBranch) return null;
  return `it is based on the ${branchProtection(repo, trunk) ? "protected" : "long-lived"} '${trunk}'`;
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
