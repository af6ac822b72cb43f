import type { PullRequestStatus } from "../../forge/types.ts";
import type { Repository } from "../../repository/repository.ts";
import { type BaseComparison, UNKNOWN } from "../../status/compare/with_base.ts";
import type { Size } from "../../status/sizes.ts";
import { byteSize } from "../../ui/format.ts";
import { note, print, warn } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import type { Row } from "../../ui/worktree_cells.ts";
import { worktreeLines } from "../../ui/worktree_table.ts";
import { respond } from "../invocation.ts";
import { fillRows, passingRows, rowsOf, type TableOptions } from "./rows.ts";
import { fillSizes } from "./sizes.ts";

/** What `gw list --full --json` adds to a worktree's status. */
interface FullFacts extends BaseComparison {
  pullRequest: Pick<PullRequestStatus, "number" | "url" | "state" | "checks" | "review"> | null;
  /** Those of its ports on which a program listens. */
  listening: number[];
}

/** `gw list --full` or `--size` for a script: JSON, or the usual lines with the further facts at their ends. */
export async function printFullList(repo: Repository, options: TableOptions): Promise<void> {
  const rows = rowsOf(repo, options);
  const problem = await fillRows(repo, rows, options);
  const shown = passingRows(rows, options);
  const summary = options.size && await fillSizes(repo, shown);
  const statuses = shown.flatMap(({ status, ...row }) =>
    status ? { ...status, ...options.full && fullFacts(row), ...row.disk } : []
  );
  respond(statuses, () => {
    const lines = worktreeLines(statuses);
    print(...statuses.map((status, index) => [lines[index], ...furtherFacts(status)].join("; ")));
  });
  if (summary) (display.json ? note : print)(summary);
  if (problem) warn(problem);
}

function fullFacts({ comparison, pullRequest, listening = [] }: Row): FullFacts {
  const local = { ...typeof comparison === "object" ? comparison : UNKNOWN, listening };
  if (typeof pullRequest !== "object") return { ...local, pullRequest: null };
  const { number, url, state, checks, review } = pullRequest;
  return { ...local, pullRequest: { number, url, state, checks, review } };
}

function furtherFacts(facts: Partial<FullFacts & Size>): string[] {
  const { baseAhead, baseBehind, added, deleted, conflictsWithBase, pullRequest, listening, size, rebuildable } = facts;
  const { number, state, checks, review } = pullRequest ?? {};
  return [
    (baseAhead || baseBehind) && `${baseAhead} ahead of its base, ${baseBehind} behind`,
    (added || deleted) && `+${added} -${deleted}`,
    conflictsWithBase && "would conflict",
    pullRequest && [`#${number} ${state}`, checks && `checks ${checks}`, review && `review ${review}`]
      .filter(Boolean).join(", "),
    listening?.length && `listening on ${listening.join(", ")}`,
    size !== undefined && `${byteSize(size)}, ${byteSize(rebuildable ?? 0)} rebuildable`,
  ].filter((fact) => typeof fact === "string");
}
