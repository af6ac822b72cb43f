import { attempt, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { splitList } from "../../sys/typing_slips.ts";

/** The paths or globs that a pattern was likely meant as: without quotes and spaces, split at commas, with `/` for `\`. */
export function respell(pattern: string): string[] {
  return splitList(pattern).map((item) => item.replaceAll("\u00a0", " ").replace(/\\(?=[\w.]|$)/g, "/"));
}

/** Another worktree, a submodule or any other repository. */
export function isCheckout(folder: string): boolean {
  return attempt(() => exists(join(folder, ".git"))) ?? false;
}
