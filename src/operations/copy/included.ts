import { readStatus } from "../../git/read/status.ts";
import { bestEffort, exists, lstat, readFolder } from "../../sys/files.ts";
import { basename, isWithin, join } from "../../sys/path.ts";
import { type Reporter, silentReporter } from "../../sys/reporter.ts";
import { readPatternLines } from "../../sys/text_file.ts";
import { isCheckout, respell } from "./paths.ts";

export const INCLUDE_FILE = ".worktreeinclude";

const withoutSlash = (path: string): string => path.replace(/\/$/, "");

/** What `.worktreeinclude` at the source's top asks for: files that match it and that git ignores. */
export async function selectIncluded(source: string, reporter: Reporter = silentReporter): Promise<string[]> {
  const lines = readPatternLines(join(source, INCLUDE_FILE))
    .map((text, index) => ({ text: text.trim(), number: index + 1, rules: rulesIn(text) }))
    .filter(({ text }) => text && text[0] !== "#");
  if (!lines.length) return [];
  // Loaded late: it touches `process`, which makes Deno load its Node layer.
  const [{ default: ignore }, { ignored }] = await Promise.all([import("ignore"), readStatus(source)]);
  const compile = (rules: string[]) => ignore({ ignorecase: false, allowRelativePaths: true }).add(rules);
  const written = lines.flatMap(({ rules }) => rules);
  const rules = compile(written);
  const namedFolders = new Set(written.flatMap((rule) => rule.split("/")));
  /** A folder ends in a slash. */
  const within = (path: string, named: boolean): string[] => {
    if (!lstat(join(source, path))?.isDirectory) return rules.ignores(path.normalize()) ? [path] : [];
    if (isCheckout(join(source, path))) return [];
    if (rules.ignores(`${path.normalize()}/`)) return [`${path}/`];
    if (!named && !namedFolders.has(basename(path))) return [];
    return readFolder(join(source, path)).flatMap(({ name }) => within(join(path, name), true));
  };
  const found = ignored.flatMap((path) => within(withoutSlash(path), false));
  const paths = found.map(withoutSlash);

  const isNotIgnored = (path: string) =>
    bestEffort(() => exists(join(source, path))) && !ignored.some((one) => isWithin(withoutSlash(one), path));
  for (const line of lines.filter(({ text }) => text[0] !== "!")) {
    const own = compile(line.rules);
    const named = line.rules.map((rule) => withoutSlash(join(".", rule)));
    if (found.some((path) => own.ignores(path.normalize()))) continue;
    if (paths.some((path) => named.some((one) => isWithin(path, one)))) continue;
    const cause = named.some(isNotIgnored)
      ? "git does not ignore it, and only ignored files are copied"
      : `it takes no ignored file in ${source}`;
    reporter.note(`${INCLUDE_FILE}:${line.number}: nothing to copy for '${line.text}': ${cause}.`);
  }
  return paths;
}

/** The line as gitignore reads it, and as it was meant if it has `./`, quotes, commas or a comment at its end. */
function rulesIn(line: string): string[] {
  const [, not = "", rest = ""] = line.match(/^\s*(!?)(.*)$/s) ?? [];
  const meant = respell(rest.replace(/\s+#.*/, "").replace(/^- +/, "")).map((rule) => not + rule.replace(/^\.\//, "/"));
  return [...new Set([line, ...meant].map((rule) => rule.normalize()))];
}
