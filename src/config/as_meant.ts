import { branchNameFault } from "../git/branch_name.ts";
import { splitList, unquote } from "../sys/typing_slips.ts";

/**
 * A value as it was typed, in the form that its setting takes, where only one reading is possible. `fallback` is the
 * setting's default, which tells its type. Anything else is left for the check to refuse.
 */
export function asMeant(key: string, fallback: unknown, input: unknown): unknown {
  if (key === "protectedBranches") {
    const items = [input].flat();
    return items.every((item) => typeof item === "string") ? [...new Set(items.flatMap(branchGlobs))] : input;
  }
  if (typeof fallback === "boolean" && (input === 0 || input === 1)) return input === 1;
  if (typeof input !== "string" || Array.isArray(fallback)) return input;
  const text = input.trim();
  if (typeof fallback === "boolean") return text.replace(/^y$/i, "yes").replace(/^n$/i, "no");
  if (typeof fallback === "number") {
    const [, amount, unit] = text.match(/^(\d+(?:\.\d+)?) *(d|days?|w|weeks?)$/i) ?? [];
    return amount ? Number(amount) * (/^w/i.test(unit ?? "") ? 7 : 1) : input;
  }
  if (key === "updateStrategy") return text.toLowerCase();
  if (key === "defaultBranch") return text.replace(/^refs\/heads\//, "");
  return text.replace(/^(\$HOME|\$\{HOME\})(?=\/)/, "~").replace(/\{\{ *(\w+) *\}\}/g, "{$1}");
}

function branchGlobs(written: string): string[] {
  const globs = splitList(written).flatMap((item) => item.split(/\s+/)).map(unquote).filter(Boolean).map((glob) =>
    // `^release/.*$` is a regular expression, with the same meaning as `release/*`.
    glob.replace(/^\^(.+?)\$?$/, (_, inner: string) => inner.replaceAll(".*", "*")).replace(/\\(?=[\w*])/g, "/")
      .replace(/^(refs\/heads\/|\.?\/)/, "").replace(/\/(\.\*)?$/, "/*")
  );
  // Git allows commas and quotes in a name, so such a text may also be one branch.
  return globs.includes(written) || globFault(written) || written.startsWith("refs/heads/")
    ? globs
    : [written, ...globs];
}

/** Why no branch can ever match this glob, or null if one can. */
export function globFault(glob: string): string | null {
  return branchNameFault(glob.replace(/\[[^\]]+\]|\{[^}]*\}|\\.|[*?]/g, "x"));
}
