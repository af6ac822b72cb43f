import type { Concurrency } from "../git/read/run_across.ts";
import { discoverWorkspace } from "../repository/discover.ts";
import { readWorktrees } from "../repository/worktrees.ts";
import { otherCheckouts } from "../submodules/copies.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { fillSubmodules, reviveSubmodule } from "../transaction/submodules/fill.ts";
import { type SubRepo, subRepo, type Superproject } from "./umbrella.ts";

/** Checks out those of `repos` that are not yet, and gives them all as they are then. A failure is a warning. */
export async function checkOutMissing(
  transaction: Transaction,
  superproject: Superproject,
  repos: SubRepo[],
  concurrency: Concurrency,
): Promise<SubRepo[]> {
  const only = repos.filter(({ presence }) => presence === "not-checked-out").map(({ name }) => name);
  if (!only.length) return repos;
  for (const submodule of superproject.submodules.filter(({ path }) => only.includes(path))) {
    await reviveSubmodule(transaction, superproject.path, submodule);
  }
  const workspace = discoverWorkspace(superproject.path);
  const sources = otherCheckouts(workspace, await readWorktrees(workspace), superproject.path);
  await fillSubmodules(transaction, { path: superproject.path, sources, fetch: true, only, ...concurrency });
  return repos.map(({ name, head }) => subRepo(superproject, name, head));
}
