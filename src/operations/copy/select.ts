// @ts-types="@types/picomatch"
import picomatch from "picomatch";
import { readStatus } from "../../git/status.ts";
import { attempt, exists, lstat, readFolder, realPath } from "../../sys/files.ts";
import { basename, dirname, isAbsolute, isWithin, join, relative } from "../../sys/path.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { readTextFile } from "../../sys/text_file.ts";

/** Another worktree, a submodule or any other repository. */
export function isCheckout(folder: string): boolean {
  return attempt(() => exists(join(folder, ".git"))) ?? false;
}

/** Tests a path against `copyExclude`. A glob without a slash holds at any depth. */
export function excluder(globs: string[]): (path: string) => boolean {
  const patterns = globs.map((glob) => glob.replace(/^\.\/|\/+$/g, "")).filter(Boolean);
  if (!patterns.length) return () => false;
  const matches = picomatch(patterns.flatMap((glob) => [glob, `${glob}/**`]), { dot: true });
  return (path) => matches(path) || matches(basename(path));
}

/** The files and folders in the worktree at `source` that `patterns` name, as paths from its top. `!` takes some out. */
export async function selectByPatterns(source: string, patterns: string[], reporter: Reporter): Promise<string[]> {
  let ignored: Promise<Set<string>> | undefined;
  const ignoredFolders = () => ignored ??= readStatus(source).then((status) => new Set(status.ignored));
  const selected: string[] = [];
  const isNegated = (pattern: string): boolean => pattern[0] === "!" && !exists(join(source, pattern));
  for (const written of patterns.filter((pattern) => !isNegated(pattern))) {
    const tidy = join(".", written, ".").replace(/\/$/, "");
    // An accent can be saved as one character or as two, and only some file systems take them for the same.
    const pattern = [tidy, tidy.normalize("NFC"), tidy.normalize("NFD")].find((one) => exists(join(source, one))) ??
      tidy;
    const literal = exists(join(source, pattern));
    const { base, isGlob } = picomatch.scan(pattern);
    const start = join(source, literal ? dirname(pattern) : isGlob ? base : ".");
    const real = realPath(start);
    if (
      isAbsolute(written) || /^\.$|(^|\/)(\.\.|\.git)(\/|$)/i.test(pattern) || !isWithin(source, real) ||
      /(^|\/)\.git(\/|$)/i.test(relative(source, real))
    ) {
      reporter.warn(`'${written}' is not copied: it does not name something inside ${source}.`);
      continue;
    }
    const matches = literal ? [pattern] : isGlob ? await search(source, base, pattern, ignoredFolders) : [];
    if (!matches.length) reporter.note(`Nothing to copy for '${written}' in ${source}.`);
    selected.push(...matches);
  }
  const isTakenOut = excluder(patterns.filter(isNegated).map((pattern) => pattern.slice(1)));
  return [...new Set(selected)].filter((path) => !isTakenOut(path));
}

async function search(
  source: string,
  base: string,
  glob: string,
  ignoredFolders: () => Promise<Set<string>>,
): Promise<string[]> {
  const matches = picomatch(glob.normalize(), { dot: true });
  const segments = glob.split("/");
  const depth = /\*\*|\{.*\/.*\}/.test(glob) ? Infinity : segments.length;
  const isCatchAll = /^\*+$/.test(segments.at(-1) ?? "");
  const found: string[] = [];
  const queue = [base];
  for (const folder of queue) {
    for (const { name, isDirectory } of attempt(() => readFolder(join(source, folder))) ?? []) {
      const path = join(folder, name);
      if (name === ".git" || (isDirectory && isCheckout(join(source, path)))) continue;
      const isMatch = matches(path.normalize());
      if (isMatch && (!isDirectory || !isCatchAll)) found.push(path);
      if (!isDirectory || (isMatch ? !isCatchAll : path.split("/").length >= depth)) continue;
      if (!segments.includes(name) && (await ignoredFolders()).has(`${path}/`)) continue;
      if (isMatch && depth !== Infinity) found.push(path);
      else queue.push(path);
    }
  }
  return found;
}

/** What `.worktreeinclude` at the source's top asks for: files that match it and that git ignores. */
export async function selectIncluded(source: string): Promise<string[]> {
  const text = readTextFile(join(source, ".worktreeinclude"))?.text;
  if (!text?.trim()) return [];
  // Loaded late: it touches `process`, which makes Deno load its Node layer.
  const { default: ignore } = await import("ignore");
  const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(text);
  const namedFolders = new Set(text.split(/[\n/]/).map((part) => part.trim()));
  const within = (path: string, named: boolean): string[] => {
    if (!lstat(join(source, path))?.isDirectory) return rules.ignores(path) ? [path] : [];
    if (isCheckout(join(source, path))) return [];
    if (rules.ignores(`${path}/`)) return [path];
    if (!named && !namedFolders.has(basename(path))) return [];
    return readFolder(join(source, path)).flatMap(({ name }) => within(join(path, name), true));
  };
  return (await readStatus(source)).ignored.flatMap((path) => within(path.replace(/\/$/, ""), false));
}
