// The links that gw made in a worktree and that git does not ignore. They hold no work, so they do not make it dirty.

import * as v from "valibot";
import { bestEffort, lstat, readFolder, readText } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

const FILE = "gw-links.json";

function readOwnLinks(gitDir: string): string[] {
  const text = readText(join(gitDir, FILE));
  if (text === null) return [];
  return bestEffort(() =>
    v.parse(v.object({ version: v.literal(1), links: v.array(v.string()) }), JSON.parse(text)).links
  ) ?? [];
}

/** Records `links`, as paths from the top of the worktree whose git folder is `gitDir`. */
export function recordOwnLinks(gitDir: string, links: string[]): void {
  writeAtomic(
    join(gitDir, FILE),
    JSON.stringify({ version: 1, links: [...new Set([...readOwnLinks(gitDir), ...links])] }),
  );
}

/** `untracked`, as `git status` lists them, without gw's links and the folders that hold nothing else. */
export function withoutOwnLinks(top: string, gitDir: string, untracked: string[]): string[] {
  const links = untracked.length ? readOwnLinks(gitDir) : [];
  if (!links.length) return untracked;
  const isOwn = (path: string): boolean => {
    const info = lstat(join(top, path));
    if (info?.isSymlink) return links.includes(path) && Deno.readLinkSync(join(top, path)).endsWith(`/${path}`);
    return info?.isDirectory === true && links.some((link) => link.startsWith(`${path}/`)) &&
      readFolder(join(top, path)).every(({ name }) => isOwn(join(path, name)));
  };
  return untracked.filter((path) => !isOwn(path.replace(/\/$/, "")));
}
