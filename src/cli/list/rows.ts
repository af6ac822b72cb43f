// The rows of `gw list` and of the picker. A row starts with what is known at once, such as its name and branch, and is
// filled in as the judge, the comparison with its base and the forge answer. So a table can be drawn straight away, and
// drawn again after each answer. `full.ts` prints the result for a script, and `watch.ts` keeps it current.

import { notedParent } from "../../repository/base.ts";
import { defaultBase } from "../../repository/discover.ts";
import { listeningPorts, readBlocks } from "../../repository/ports.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { judgeWorktrees } from "../../status/judge.ts";
import type { ListOptions } from "../../status/list.ts";
import { hasFilters, passesFilters } from "../../status/states.ts";
import { realPath } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import type { Row } from "../../ui/worktree_cells.ts";

export interface TableOptions extends ListOptions {
  full?: boolean;
  size?: boolean;
}

export type Rows = Map<Worktree, Row>;

/** A row for each worktree, with what is known without asking git. */
export function rowsOf(repo: Repository, { full }: TableOptions = {}): Rows {
  const folder = realPath(defaultBase(repo.workspace));
  return new Map(repo.worktrees.map((worktree) => {
    const { name, path, branch, current, main } = worktree;
    const pending = full ? "pending" : undefined;
    return [worktree, {
      ...{ name, path, branch, current },
      // The judge corrects this if that branch has been renamed or has landed.
      parent: parentRow(repo, notedParent(repo, branch)),
      isDefault: branch !== null && branch === repo.defaultBranch,
      usualPlace: main || path === join(folder, name),
      comparison: pending,
      pullRequest: pending,
    }];
  }));
}

/** The branch under which a row is indented. */
function parentRow({ defaultBranch }: Repository, base: string | null): string | null {
  return base === defaultBranch ? null : base;
}

/** Fills in `rows`, and calls `changed` as answers come. Gives the line that says why pull requests are missing. */
export async function fillRows(
  repo: Repository,
  rows: Rows,
  options: TableOptions,
  changed: () => void = () => {},
): Promise<string | null> {
  const [, problem] = await allFinished([
    fillFromGit(repo, rows, options, changed),
    options.full
      ? import("./pull_requests.ts").then(({ fillPullRequests }) => fillPullRequests(repo, rows, changed))
      : null,
  ]);
  return problem;
}

/** The part of `fillRows` that stays offline. */
export async function fillFromGit(
  repo: Repository,
  rows: Rows,
  { fast, full }: TableOptions,
  changed: () => void,
): Promise<void> {
  const worktrees = [...rows.keys()];
  const update = (worktree: Worktree, facts: Partial<Row>): void => {
    Object.assign(rows.get(worktree) ?? {}, facts);
    changed();
  };
  await judgeWorktrees(repo, worktrees, {
    fast,
    forDisplay: true,
    onVerdict: ({ worktree, status }) => update(worktree, { status, parent: parentRow(repo, status.base) }),
  });
  if (!full) return;
  const blockAt = readBlocks(repo);
  for (const worktree of worktrees) update(worktree, { listening: listeningPorts(blockAt(worktree)) });
  const { compareWithBase } = await import("../../status/compare/with_base.ts");
  await compareWithBase(repo, worktrees, (worktree, comparison) => update(worktree, { comparison }));
}

/** A row without a status passes only when there is no filter. */
export function passingRows(rows: Rows, options: TableOptions): Row[] {
  return [...rows.values()].filter(({ status }) => status ? passesFilters(status, options) : !hasFilters(options));
}

export function whyEmpty(options: TableOptions): string {
  return hasFilters(options) ? "No worktree matches." : "There are no worktrees yet. `gw add <branch>` creates one.";
}
