import { tryGit } from "../../git/run.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { isFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { configuredFiles, copySource, selectLocal } from "../copy/requests.ts";
import { applyCopy, planCopy } from "../copy/transfer.ts";

/** Files and folders that a new worktree gets from `source`. */
export interface FilesToCopy {
  source: string;
  paths: string[];
  links?: string[];
}

/** Gives the files that were copied or linked. */
export async function copyFiles(repo: Repository, target: Worktree, copy: FilesToCopy | null): Promise<string[]> {
  if (!copy) return [];
  const request = { ...copy, target };
  const steps = await planCopy(repo, request);
  await applyCopy(repo, "add", request, steps);
  for (const { file, action, reason } of steps) {
    if (action === "failed") repo.reporter.warn(`Could not copy ${file}: ${reason}`);
    if (action === "skip") repo.reporter.note(`Did not copy ${file}: ${reason}.`);
  }
  for (const { file, action } of steps) {
    if (action !== "link" || !isFolder(join(target.path, file))) continue;
    if ((await tryGit(target.path, ["check-ignore", "--quiet", "--", file])).code !== 1) continue;
    repo.reporter.warn(
      `git does not ignore the link ${file}, so it counts as an untracked file.`,
      `A pattern that ends in a slash matches no link. Put /${file} in .gitignore or in .git/info/exclude.`,
    );
  }
  return steps.filter(({ action }) => action === "copy" || action === "link").map(({ file }) => file);
}

export async function planFiles(
  repo: Repository,
  request: { copy?: boolean; copyPatterns?: string[] },
): Promise<FilesToCopy | null> {
  const source = copySource(repo)?.path;
  if (!source) return null;
  const configured = request.copy === false ? { paths: [] } : await configuredFiles(repo, source);
  const paths = [...configured.paths, ...await selectLocal(repo, source, request.copyPatterns ?? [])];
  return paths.length || configured.links?.length ? { source, ...configured, paths } : null;
}
