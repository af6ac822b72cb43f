import type { PullRequestStatus } from "../../forge/types.ts";
import type { Repository } from "../../repository/repository.ts";
import { type BaseComparison, UNKNOWN } from "../../status/compare/with_base.ts";
import type { WorktreeStatus } from "../../status/worktree_status.ts";
import { print, warn } from "../../ui/messages.ts";
import { worktreeLines } from "../../ui/worktree_table.ts";
import { respond } from "../invocation.ts";
import { fillRows, passingRows, rowsOf, type TableOptions } from "./rows.ts";

/** `gw list --full --json` prints an array of these. */
interface FullStatus extends WorktreeStatus, BaseComparison {
  pullRequest: Pick<PullRequestStatus, "number" | "url" | "state" | "checks" | "review"> | null;
}

/** `gw list --full` for a script: JSON, or the usual lines with the further facts at their ends. */
export async function printFullList(repo: Repository, options: TableOptions): Promise<void> {
  const rows = rowsOf(repo, options);
  const problem = await fillRows(repo, rows, options);
  const statuses = passingRows(rows, options).flatMap(({ status, comparison, pullRequest }): FullStatus[] => {
    if (!status) return [];
    const local = { ...status, ...typeof comparison === "object" ? comparison : UNKNOWN };
    if (typeof pullRequest !== "object") return [{ ...local, pullRequest: null }];
    const { number, url, state, checks, review } = pullRequest;
    return [{ ...local, pullRequest: { number, url, state, checks, review } }];
  });
  respond(statuses, () => {
    const lines = worktreeLines(statuses);
    print(...statuses.map((status, index) => [lines[index], ...furtherFacts(status)].join("; ")));
  });
  if (problem) warn(problem);
}

function furtherFacts({ baseAhead, baseBehind, added, deleted, conflictsWithBase, pullRequest }: FullStatus): string[] {
  const { number, state, checks, review } = pullRequest ?? {};
  return [
    (baseAhead || baseBehind) && `${baseAhead} ahead of its base, ${baseBehind} behind`,
    (added || deleted) && `+${added} -${deleted}`,
    conflictsWithBase && "would conflict",
    pullRequest && [`#${number} ${state}`, checks && `checks ${checks}`, review && `review ${review}`]
      .filter(Boolean).join(", "),
  ].filter((fact) => typeof fact === "string");
}
