// Node's POSIX path functions as a plain module: loading `node:path` adds a quarter to the start-up of `gw cd`, and
// `pathe` rewrites backslashes, which are legal in a name.
// @ts-types="@types/path-browserify"
import posix from "path-browserify";

export const { basename, dirname, isAbsolute, join, relative, resolve } = posix;

/** Whether `path` is `folder` or lies below it. Both are absolute and normalised. */
export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder === "/" ? folder : `${folder}/`);
}

/** `path`, then each folder above it. */
export function* ancestors(path: string): Generator<string> {
  for (let at = path;; at = dirname(at)) {
    yield at;
    if (at === dirname(at)) return;
  }
}

export function homeFolder(): string {
  return Deno.env.get("HOME") || "/";
}

export function expandHome(path: string): string {
  return path === "~" || path.startsWith("~/") ? join(homeFolder(), path.slice(1)) : path;
}

/** The folder that an environment variable names, else `fallback` in the home folder. */
export function folderFrom(variable: string, fallback: string): string {
  const folder = Deno.env.get(variable);
  return folder && isAbsolute(folder) ? folder : join(homeFolder(), fallback);
}
