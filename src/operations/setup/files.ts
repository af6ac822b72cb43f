// What a new worktree gets beyond its tracked files. This file chooses the ignored files that are copied or linked from
// an existing worktree, such as `.env`, and hands them to operations/copy/. submodules.ts fills the submodules,
// start_branches.ts puts an umbrella's parts on their branches, and hooks.ts runs the set-up hooks. A file or a
// submodule that fails is a warning, since the worktree is useful without it. setup.ts is `gw setup`, which does the
// same for a worktree that exists.

import { ignoredFilesBelow } from "../../git/read/paths.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { bestEffort, exists, isFolder, readFolder } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { ancestors, join } from "../../sys/path.ts";
import { cmd, listSome, shellQuote } from "../../sys/words.ts";
import { INCLUDE_FILE } from "../copy/included.ts";
import { isSample } from "../copy/paths.ts";
import { configuredFiles, copySource, selectLocal } from "../copy/requests.ts";
import { type CopyStep, planCopy } from "../copy/transfer.ts";

/** Files and folders that a new worktree gets from `source`. */
export interface FilesToCopy {
  source: string;
  paths: string[];
  links?: string[];
  /** The source's `.env` files, when no setting says what to do with them. */
  envFiles?: string[];
}

/**
 * What a new worktree gets. It reads only the source, so it may run during the checkout. With no settings it starts no
 * git.
 */
export async function planFiles(
  repo: Repository,
  request: { copy?: boolean; copyPatterns?: string[] },
): Promise<FilesToCopy | null> {
  const source = copySource(repo)?.path;
  if (!source) return null;
  const isOn = request.copy !== false;
  const [configured, asked, hooks] = await allFinished([
    isOn ? configuredFiles(repo, source) : Promise.resolve({ paths: [], links: [] }),
    selectLocal(repo, source, request.copyPatterns ?? []),
    isOn ? ignoredGitHooks(repo, source) : Promise.resolve([]),
  ]);
  const paths = [...configured.paths, ...asked, ...hooks];
  const envFiles = isOn ? unmentionedEnvFiles(repo, source) : [];
  if (!paths.length && !configured.links?.length && !envFiles.length) return null;
  return { source, ...configured, paths, ...envFiles.length ? { envFiles } : {} };
}

/**
 * Fills a worktree that is being made, and gives the files that were copied or linked. The `carried` ones come later.
 */
export async function copyFiles(
  repo: Repository,
  target: Worktree,
  copy: FilesToCopy | null,
  carried: string[],
): Promise<string[]> {
  let copied: string[] = [];
  if (copy?.paths.length || copy?.links?.length) {
    const request = { ...copy, target, isFresh: !repo.settings.spareCheckout };
    const isCarried = new Set(carried.flatMap((file) => [...ancestors(file)]));
    const steps = (await planCopy(repo, request)).filter(({ file }) => !isCarried.has(file));
    await (await import("../copy/copy.ts")).copyInto(repo, request, steps);
    copied = reportCopies(repo, steps);
  }
  const isMissing = (path: string): boolean => !exists(join(target.path, path));
  const left = copy?.envFiles?.filter((file) => isMissing(file) && !carried.includes(file)) ?? [];
  if (left.length) {
    repo.reporter.note(
      `Did not copy ${listSome(left)}. \`gw config set autoCopyFiles ${left.map(shellQuote).join(" ")}\` copies ` +
        `${left.length > 1 ? "them" : "it"} into each new worktree, and \`gw sync .\` then into this one.`,
    );
  }
  const [hooks, source] = [relativeHooksPath(repo), copySource(repo)?.path];
  if (hooks && source && isFolder(join(source, hooks)) && isMissing(hooks)) {
    repo.reporter.warn(
      `core.hooksPath is ${hooks}, which '${target.name}' does not have, so git runs no hooks there.`,
      `Install the hooks there, or use the same ones everywhere: ${cmd`git config core.hooksPath ${
        join(source, hooks)
      }`}.`,
    );
  }
  return copied;
}

/** Tells of the steps that came to nothing, and gives the files of the others. */
export function reportCopies(repo: Repository, steps: CopyStep[]): string[] {
  for (const { file, action, reason } of steps) {
    if (action === "failed") repo.reporter.warn(`Could not copy ${file}: ${reason}`);
    if (action === "skip") repo.reporter.note(`Did not copy ${file}: ${reason}.`);
  }
  return steps.filter(({ action }) => action === "copy" || action === "link").map(({ file }) => file);
}

/** Git looks for a relative `core.hooksPath` in each worktree. */
function relativeHooksPath({ gitConfig }: Repository): string | null {
  const path = gitConfig.get("core.hooksPath");
  return path && !/^[/~%]/.test(path) ? path : null;
}

/** What a tool such as husky has generated there. Without it, commits in the new worktree would skip their checks. */
async function ignoredGitHooks(repo: Repository, source: string): Promise<string[]> {
  const path = relativeHooksPath(repo);
  if (!path || join(source, path, "/") === join(source, "/") || !isFolder(join(source, path))) return [];
  return await ignoredFilesBelow(source, path);
}

function unmentionedEnvFiles({ settings, sources }: Repository, source: string): string[] {
  const commands = [...settings["hooks.checkout.post"], ...settings["hooks.checkout.background"]];
  if (sources.autoCopyFiles || sources.autoLinkFiles || commands.some((command) => command.includes(".env"))) return [];
  const entries = bestEffort(() => readFolder(source)) ?? [];
  if (entries.some(({ name }) => name === INCLUDE_FILE)) return [];
  return entries.filter(({ name, isDirectory }) => !isDirectory && /^\.env($|\.)/.test(name) && !isSample(name)).map((
    { name },
  ) => name).sort();
}
