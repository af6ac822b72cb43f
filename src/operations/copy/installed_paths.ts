// Python's virtual environments and some package managers write the project's absolute path into what they install.

import { bestEffort, exists, lstat, readFolder, readText } from "../../sys/files.ts";
import { ancestors, dirname, isWithin, join } from "../../sys/path.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { EDITABLE, isVirtualEnv } from "../../sys/virtual_env.ts";
import { cmd } from "../../sys/words.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";

const MAX_SCRIPT_BYTES = 256 * 1024;
const INSTALL = "`uv sync`, `python -m venv` or `npm ci`";
/** The file that marks a folder whose path is written in too many places to adjust, and what makes it anew. */
const FIXED_IN_PLACE: [mark: string, remedy: string][] = [
  ["conda-meta/history", "`conda env create`"],
  ["CMakeCache.txt", "`cmake`"],
];

/** Makes the `copied` files of virtual environments and node_modules refer to `target` instead of `source`. */
export function rewriteInstalledPaths(source: string, target: string, copied: string[], reporter: Reporter): void {
  const environments = copied.filter((file) => /(^|\/)pyvenv\.cfg$/.test(file)).map(dirname);
  const sourcePath = mentionsOf(source);
  // A space or a quote would need another escape in each kind of script, and has none in a `#!` line.
  const isPlain = (target.match(/[^\p{L}\p{M}\d_@%+,./-]/gu) ?? []).every((odd) => odd === " " && source.includes(odd));
  const stale = new Set<string>();
  for (const file of copied) {
    const environment = environments.find((folder) => isWithin(folder, file));
    const installed = environment ?? file.match(/^(.*?\bnode_modules)\//)?.[1];
    if (installed === undefined) continue;
    const path = join(target, file);
    const isScript = environment === undefined
      ? /(^|\/)node_modules\/\.bin\//.test(file)
      : [environment, join(environment, "bin")].includes(dirname(file)) || EDITABLE.test(file);
    const info = lstat(path);
    if (info?.isSymlink) {
      const text = Deno.readLinkSync(path);
      const moved = target + text.slice(source.length);
      if (!isWithin(source, text) || !exists(moved)) continue;
      Deno.removeSync(path);
      Deno.symlinkSync(moved, path);
    } else if (isScript && info?.isFile && info.size <= MAX_SCRIPT_BYTES) {
      const text = bestEffort(() => new TextDecoder("utf-8", { fatal: true }).decode(Deno.readFileSync(path)));
      const changed = text?.includes("\0") ? text : text?.replace(sourcePath, () => target);
      if (!changed || changed === text) continue;
      if (isPlain) writeAtomic(path, changed);
      else stale.add(installed);
    }
  }
  for (const environment of environments) {
    // It may have been made at yet another path. One that uv made relocatable holds none.
    const activate = readText(join(target, environment, "bin", "activate")) ?? "";
    if (/VIRTUAL_ENV=["']?\//.test(activate) && !activate.includes(join(target, environment))) stale.add(environment);
  }
  for (const folder of stale) warnOfOldPath(reporter, `The copy of ${folder}`, join(target, folder), INSTALL);
  for (const [mark, remedy] of FIXED_IN_PLACE) {
    for (const file of copied.filter((file) => file.endsWith(`/${mark}`))) {
      const folder = file.slice(0, -mark.length - 1);
      warnOfOldPath(reporter, `The copy of ${folder}`, join(target, folder), remedy);
    }
  }
}

/** Warns of the folders at the top of a worktree that has moved which still hold its old path. */
export function warnOfMovedInstalls(from: string, to: string, reporter: Reporter): void {
  for (const { name, isDirectory } of bestEffort(() => readFolder(to)) ?? []) {
    if (!isDirectory) continue;
    const [, remedy] = [["bin/activate", INSTALL], ...FIXED_IN_PLACE]
      .find(([mark]) => bestEffort(() => readText(join(to, name, mark ?? "")))?.match(mentionsOf(from))) ?? [];
    if (remedy) warnOfOldPath(reporter, name, join(to, name), remedy);
  }
}

function warnOfOldPath(reporter: Reporter, what: string, folder: string, remedy: string): void {
  reporter.warn(
    `${what} still points to its old place, so its programs would run from there.`,
    `Run ${cmd`rm -r ${folder}`} and create it again, with ${remedy}.`,
  );
}

/** The interpreter that an environment was made from, its `home`, stays where it is. */
function mentionsOf(path: string): RegExp {
  return new RegExp(`(?<![\\w.-]|^home = )${path.replace(/[^\w/]/g, "\\$&")}(?![^/\\s"':;])`, "gm");
}

/** Whether the target's `file` is the source's, as `rewriteInstalledPaths` has adjusted it. */
export function hasRewrittenPaths(source: string, target: string, file: string): boolean {
  const isInstalled = /(^|\/)node_modules\//.test(file) ||
    [...ancestors(dirname(file))].some((folder) => isVirtualEnv(join(source, folder)));
  const read = (path: string): string | null => {
    const info = lstat(path);
    if (info?.isSymlink) return Deno.readLinkSync(path);
    return info?.isFile && info.size <= MAX_SCRIPT_BYTES ? readText(path) : null;
  };
  const original = isInstalled ? read(join(source, file)) : null;
  const adjusted = original?.replace(mentionsOf(source), () => target);
  return Boolean(original) && adjusted !== original && adjusted === read(join(target, file));
}
