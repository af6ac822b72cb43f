import { bestEffort, readText } from "../../sys/files.ts";
import { expandHome, join } from "../../sys/path.ts";
import type { GitConfig } from "../read/config.ts";
import { commonDirOf } from "./format.ts";

/**
 * All that decides, besides the commit, which bytes a checkout writes when it is made from the worktree with this git
 * folder. Null if that cannot be told, since it depends on the branch.
 */
export function checkoutConditions(config: GitConfig, gitDir: string): string | null {
  if (config.subsections("includeif", "path").some((condition) => /^onbranch:|worktrees/.test(condition))) return null;
  const core =
    "autocrlf eol symlinks fileMode ignoreCase precomposeUnicode sparseCheckout sparseCheckoutCone ignoreStat";
  const keys = [
    ...core.split(" ").map((name) => `core.${name}`),
    ...["attr.tree", "index.sparse", "index.version", "lfs.fetchInclude", "lfs.fetchExclude"],
    ...["smudge", "process"].map((name) => `filter.lfs.${name}`),
  ];
  const userFolder = Deno.env.get("XDG_CONFIG_HOME") || expandHome("~/.config");
  const files = [
    join(commonDirOf(gitDir), "info/attributes"),
    expandHome(config.get("core.attributesFile") ?? join(userFolder, "git/attributes")),
    join(gitDir, "info/sparse-checkout"),
    join(gitDir, "config.worktree"),
  ];
  return JSON.stringify([
    keys.map((key) => config.get(key)),
    ownFilters(config),
    files.map((file) => bestEffort(() => readText(file))),
    [Deno.env.get("GIT_LFS_SKIP_SMUDGE"), Deno.uid(), Deno.umask()],
  ]);
}

/** The filters whose output may depend on where or when they run. That of Git LFS depends on the blob alone. */
export function ownFilters(config: GitConfig): string[] {
  const names = ["smudge", "process"].flatMap((name) => config.subsections("filter", name));
  return [...new Set(names)].filter((name) => name !== "lfs");
}
