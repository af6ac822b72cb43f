import { readIndex } from "../../git/storage/index_file.ts";
import { readStatus } from "../../git/read/status.ts";
import { requireReady } from "../../repository/match.ts";
import { homeWorktree, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { lstat, readFolder } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { ancestors, dirname, join } from "../../sys/path.ts";
import { selectIncluded } from "./included.ts";
import { excluder, selectByPatterns } from "./select.ts";
import type { CopyRequest } from "./transfer.ts";

/** Where files are copied from: the default branch's worktree, else the main or the current one. */
export function copySource(repo: Repository): Worktree | undefined {
  return homeWorktree(repo) ?? repo.worktrees.find(({ current }) => current);
}

/** What the settings and `.worktreeinclude` say that every worktree should get from `source`. */
export async function configuredFiles(repo: Repository, source: string): Promise<Pick<CopyRequest, "paths" | "links">> {
  const { autoCopyFiles, autoLinkFiles } = repo.settings;
  const [named, included, links] = await allFinished([
    selectLocal(repo, source, autoCopyFiles),
    selectIncluded(source, repo.reporter),
    selectByPatterns(source, autoLinkFiles, repo.reporter, (matches) => withoutExcluded(repo, matches)),
  ]);
  return { paths: [...named, ...included], links };
}

/**
 * As `selectByPatterns`, without the tracked files that a glob or a folder takes in. Those belong to the source's
 * branch, and another branch may have deleted them.
 */
export function selectLocal(repo: Repository, source: string, patterns: string[]): Promise<string[]> {
  const withoutTracked = untrackedFilter(source);
  return selectByPatterns(source, patterns, repo.reporter, async (matches, isNamed) => {
    const isNamedFile = isNamed && !matches.some((path) => lstat(join(source, path))?.isDirectory);
    return withoutExcluded(repo, isNamedFile ? matches : await withoutTracked(matches));
  });
}

function withoutExcluded(repo: Repository, paths: string[]): string[] {
  const isExcluded = excluder(repo.settings.copyExclude);
  return paths.filter((path) => !isExcluded(path));
}

/** Gives a function that takes what git tracks out of a list of paths. It reads the index once, if at all. */
function untrackedFilter(source: string): (paths: string[]) => Promise<string[]> {
  const read = async () => {
    const files = new Set((await readIndex(source)).map(({ path }) => path));
    return {
      files,
      folders: new Set([...new Set([...files].map(dirname))].flatMap((folder) => [...ancestors(folder)])),
    };
  };
  let index: ReturnType<typeof read> | undefined;
  return async (paths) => {
    if (!paths.length) return [];
    const { files, folders } = await (index ??= read());
    const untrackedIn = (path: string): string[] => {
      if (files.has(path)) return [];
      const isMixed = folders.has(path) && lstat(join(source, path))?.isDirectory;
      return isMixed ? readFolder(join(source, path)).flatMap(({ name }) => untrackedIn(join(path, name))) : [path];
    };
    return paths.flatMap(untrackedIn);
  };
}

/** `gw sync`: the named files, or the configured ones, replacing what differs. */
export async function syncRequest(
  repo: Repository,
  source: Worktree | undefined,
  target: Worktree,
  files: string[],
): Promise<CopyRequest> {
  if (!source) {
    throw new GwError(
      "not-found",
      "The default branch has no worktree to copy from.",
      "Name one with `--from <worktree>`.",
    );
  }
  requireTwo(source, target);
  const chosen = files.length
    ? { paths: await selectByPatterns(source.path, files, repo.reporter) }
    : await configuredFiles(repo, source.path);
  if (files.length && !chosen.paths.length) {
    throw new GwError(
      "not-found",
      `None of those files is in '${source.name}'.`,
      "Give paths from the top of the worktree.",
    );
  }
  return { source: source.path, target, ...chosen, replace: true, outright: files.map((file) => join(".", file)) };
}

/** `gw copy-untracked`: what git does not track in `source`, ignored or not; with `patterns`, only what matches. */
export async function untrackedRequest(
  repo: Repository,
  source: Worktree,
  target: Worktree,
  patterns: string[],
  replace: boolean,
): Promise<CopyRequest> {
  requireTwo(source, target);
  const everything = async (): Promise<string[]> => {
    const { untracked, ignored } = await readStatus(source.path);
    return [...untracked, ...ignored].map((path) => path.replace(/\/$/, ""));
  };
  const paths = patterns.length
    ? await selectByPatterns(source.path, patterns, repo.reporter, untrackedFilter(source.path))
    : await everything();
  return { source: source.path, target, replace, paths };
}

function requireTwo(source: Worktree, target: Worktree): void {
  if (requireReady(source) !== requireReady(target)) return;
  throw new GwError(
    "wrong-state",
    `'${target.name}' is both the source and the target.`,
    "Name two different worktrees.",
  );
}
