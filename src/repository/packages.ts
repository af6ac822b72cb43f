// Where a checkout has its installed packages.

import { bestEffort, exists, readFolder, readText } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { isVirtualEnv } from "../sys/virtual_env.ts";

/** Whether the checkout at `top` is a pnpm, npm or Yarn workspace. */
export function isPackageWorkspace(top: string): boolean {
  return bestEffort(() =>
    exists(join(top, "pnpm-workspace.yaml")) || readText(join(top, "package.json"))?.includes('"workspaces"')
  ) ?? false;
}

/**
 * The node_modules folders and virtual environments, as paths from `top`. A whole search would slow every removal, so
 * it goes one folder deep, and in a workspace three.
 */
export function findInstalls(top: string): string[] {
  const search = (folder: string, depth: number): string[] => {
    const entries = bestEffort(() => readFolder(join(top, folder))) ?? [];
    if (folder !== "." && entries.some(({ name }) => name === ".git")) return [];
    return entries.filter(({ isFile }) => !isFile).flatMap(({ name, isDirectory }) => {
      const path = join(folder, name);
      if (name === "node_modules" || (/^\.?v?env$/.test(name) && isVirtualEnv(join(top, path)))) return [path];
      return isDirectory && depth > 0 && name[0] !== "." ? search(path, depth - 1) : [];
    });
  };
  return search(".", isPackageWorkspace(top) ? 3 : 1);
}

/** The symlinks in a node_modules folder that stand for a package or a program. */
export function packageLinks(modules: string): string[] {
  const linksIn = (folder: string, isTop: boolean): string[] =>
    (bestEffort(() => readFolder(folder)) ?? []).flatMap(({ name, isSymlink }) => {
      if (isSymlink) return [join(folder, name)];
      return isTop && (name[0] === "@" || name === ".bin") ? linksIn(join(folder, name), false) : [];
    });
  return linksIn(modules, true);
}
