// Copies or links files that git does not track from one worktree to another, for `gw sync`, `gw copy-untracked` and a
// new worktree. `requests.ts` and `select.ts` say which paths, `transfer.ts` decides about each file and writes it, and
// this file then makes the copies work in their new place.

import type { Repository } from "../../repository/repository.ts";
import { toFailure } from "../../sys/errors.ts";
import { replaceFiles } from "../../transaction/changes/files.ts";
import { transact } from "../../transaction/transaction.ts";
import { rewriteInstalledPaths } from "./installed_paths.ts";
import { ignoreLinks, warnOfSharedCode } from "./links.ts";
import { type CopyRequest, type CopyStep, writeCopies } from "./transfer.ts";

/** Carries out a plan as an operation. The files that it replaces go to the trash. */
export async function copyAsOperation(
  repo: Repository,
  command: string,
  request: CopyRequest,
  steps: CopyStep[],
): Promise<void> {
  const written = steps.filter(({ action }) => ["copy", "link", "replace"].includes(action)).map(({ file }) => file);
  if (!written.length) return;
  await transact(repo, command, (transaction) =>
    replaceFiles(transaction, request.target, { written }, async () => {
      await writeCopies(repo, request, steps);
      await settleCopies(repo, request, steps);
    }));
}

/**
 * Makes what `steps` copied or linked work in its new place, or warns that it will not. Call it after `writeCopies`.
 * The files are worth keeping without it, so a failure is a warning.
 */
export async function settleCopies(
  repo: Repository,
  { source, target }: Pick<CopyRequest, "source" | "target">,
  steps: CopyStep[],
): Promise<void> {
  const having = (...actions: CopyStep["action"][]): string[] =>
    steps.filter(({ action }) => actions.includes(action)).map(({ file }) => file);
  const links = having("link");
  try {
    if (links.length) await ignoreLinks(repo, source, target.path, links);
    for (const link of links) warnOfSharedCode(repo, source, target.path, link);
    rewriteInstalledPaths(source, target.path, having("copy", "replace"), repo.reporter);
  } catch (error) {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(`The copied files could not be adjusted to '${target.name}': ${message}`, hint);
  }
}
