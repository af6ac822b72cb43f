import type { Repository } from "../../repository/repository.ts";
import { toFailure } from "../../sys/errors.ts";
import { ignoreLinks, warnOfSharedCode } from "./links.ts";
import { rewriteInstalledPaths } from "./installed_paths.ts";
import type { CopyRequest, CopyStep } from "./transfer.ts";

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
