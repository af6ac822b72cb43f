import { bestEffort, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { splitList } from "../../sys/typing_slips.ts";

/**
 * The paths or globs that a pattern was likely meant as: without quotes and spaces, split at commas, with `/` for `\`.
 */
export function respell(pattern: string): string[] {
  return splitList(pattern).map((item) => item.replaceAll("\u00a0", " ").replace(/\\(?=[\w.]|$)/g, "/"));
}

/** The patterns in `.env certs/`. A name with a space stays whole, unless each word looks like a pattern by itself. */
export function spacedPatterns(pattern: string): string[] {
  const words = pattern.split(/ +/);
  return words.every((word) => /[.*/]/.test(word)) ? words : [pattern];
}

/** Another worktree, a submodule or any other repository. */
export function isCheckout(folder: string): boolean {
  return bestEffort(() => exists(join(folder, ".git"))) ?? false;
}

/** Whether a file of this name, such as `.env.example`, only shows what the real one holds. */
export function isSample(name: string): boolean {
  return /example|sample|template|dist$/.test(name);
}
