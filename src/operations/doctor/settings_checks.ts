import { importableIn } from "../../config/import/sources.ts";
import { userSettingsFile } from "../../config/locations.ts";
import { ALL_KEYS, isHookKey } from "../../config/schema.ts";
import { branchProtection } from "../../repository/protection.ts";
import { branchTip, homeWorktree, type Repository } from "../../repository/repository.ts";
import { nearMisses } from "../../sys/near_misses.ts";
import type { Finding } from "./check.ts";

/** Another tool's set-up, while gw has none of its own for this repository. */
export function importableSetUp(repo: Repository): Finding[] {
  const isSetUp = repo.awaitingTrust.some(({ key }) => isHookKey(key)) ||
    ALL_KEYS.filter((key) => isHookKey(key) || key === "autoCopyFiles" || key === "copyExclude")
      .some((key) => repo.sources[key] && repo.sources[key] !== userSettingsFile());
  return (isSetUp ? [] : importableIn(homeWorktree(repo)?.path ?? repo.root)).map(({ tool, file }) => ({
    severity: "advice",
    message: `${file} has a set-up for ${tool}, which gw does not use.`,
    hint: "`gw init --import` takes over its hooks and copy rules.",
  }));
}

/** A protection that matches no branch, where one of nearly that name is unprotected. */
export function mistypedProtections(repo: Repository): Finding[] {
  const unprotected = repo.worktrees.flatMap(({ branch }) => branch && !branchProtection(repo, branch) ? branch : []);
  return repo.settings.protectedBranches.filter((name) => !/[*?[{]/.test(name) && !branchTip(repo, name)).flatMap(
    (name): Finding[] => {
      const [alike] = nearMisses(name, unprotected);
      if (!alike) return [];
      const message = `'${name}' in protectedBranches matches no branch, and '${alike}' is not protected.`;
      return [{ severity: "advice", message, hint: "If you meant that one, `gw config edit` opens the settings." }];
    },
  );
}
