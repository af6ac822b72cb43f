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
  if (key === "checkpointMegabytes") {
    const [, amount, unit] = text.match(/^(\d+(?:\.\d+)?) *([mg])i?b?$/i) ?? [];
    return amount ? Number(amount) * (/g/i.test(unit ?? "") ? 1024 : 1) : input;
  }
  if (typeof fallback === "number") {
    const [, amount, unit] = text.match(/^(\d+(?:\.\d+)?) *(d|days?|w|weeks?)$/i) ?? [];
    return amount ? Number(amount) * (/^w/i.test(unit ?? "") ? 7 : 1) : input;
  }
  if (key === "updateStrategy") return text.toLowerCase();
  if (key === "defaultBranch") return text.replace(/^refs\/heads\//, "");
  return text.replace(/^(\$HOME|\$\{HOME\})(?=\/)/, "~").replace(/\{\{ *(\w+) *\}\}/g, "{$1}");
}

function branchGlobs(written: string): string[] {
  const list = written.replace(/\p{Cf}|`/gu, "").replace(/\p{Pd}|\u2212/gu, "-").trim()
    .replace(/^\[([^[\]]*)\]$/, "$1").replace(
      /\{[^}]*\}?/g,
      (choices) => choices.endsWith("}") ? choices.replace(/\s/g, "") : choices,
    );
  const globs = splitList(list).flatMap((item) => item.split(/\s+/)).map(unquote).flatMap(fromRegularExpression)
    .map((glob) =>
      glob.replace(/\\(?=[\w*])/g, "/").replace(/^(refs\/heads\/|(refs\/)?remotes\/[^/]+\/|\.?\/)/, "")
        .replace(/\/(\.\*)?$/, "/*")
    ).filter(Boolean);
  // Git allows commas and quotes in a branch name, so the text as it was written may be a single branch. It is kept
  // beside the globs.
  return globs.includes(written) || globFault(written) || written.startsWith("refs/heads/")
    ? globs
    : [written, ...globs];
}

/** The globs that `^release/.*$`, `/^(a|b)$/` or `a|b` stands for. `v1.*` is a glob already, and stays one. */
function fromRegularExpression(item: string): string[] {
  const inner = item.replace(/^\/(\^.+|.+\$)\/$/, "$1").replace(/^\^(.+?)\$?$/, "$1").replace(
    /^\((?:\?:)?([^()]*)\)$/,
    "$1",
  );
  const wildcard = inner === item ? /(?<!\d)\.[*+]/g : /\.[*+]/g;
  return (inner.includes("(") ? [inner] : inner.split("|")).map((one) => one.replace(wildcard, "*"));
}

/** Why no branch can ever match this glob, or null if one can. */
export function globFault(glob: string): string | null {
  return branchNameFault(glob.replace(/\[[^\]]+\]|\{[^}]*\}|\\.|[*?]/g, "x"));
}
