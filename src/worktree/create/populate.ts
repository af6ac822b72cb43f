import { git, gitSays, tryGit } from "../../git/run.ts";
import { startBranches } from "../../repos/start_branches.ts";
import { otherCheckouts } from "../../repos/submodules/copies.ts";
import { fillSubmodules } from "../../repos/submodules/fill.ts";
import { exists, isFolder } from "../../sys/files.ts";
import { expandHome, join, resolve } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";
import type { Worktree } from "../../workspace/worktrees.ts";
import { applyCopy, planCopy } from "../copy/transfer.ts";
import type { Repository } from "../repository.ts";
import type { AddPlan, AddRequest } from "./types.ts";

/** Fills a worktree that has just been registered. This is the slow part, and runs without the lock. */
export async function checkOutFiles(repo: Repository, { name, path }: Worktree): Promise<void> {
  const config: Record<string, string> = repo.gitConfig.get("checkout.workers") ? {} : { "checkout.workers": "0" };
  await withProgress(
    repo.reporter,
    `Checking out ${name}`,
    () => git(path, ["reset", "--hard", "--quiet", "--no-recurse-submodules"], { config }),
  );
}

/** Runs git's own `post-checkout` hook as `git worktree add` would have: the one that the calling worktree sees. */
export async function runGitHook(repo: Repository, { path }: Worktree, commit: string): Promise<void> {
  const caller = repo.worktrees.find(({ current }) => current)?.path ?? repo.root;
  const hooksPath = resolve(
    caller,
    expandHome(repo.gitConfig.get("core.hooksPath") ?? join(repo.workspace.gitDir, "hooks")),
  );
  if (!exists(join(hooksPath, "post-checkout")) && !repo.gitConfig.subsections("hook", "event").length) return;
  const args = ["hook", "run", "--ignore-missing", "post-checkout", "--", "0".repeat(commit.length), commit, "1"];
  const result = await tryGit(path, args, { config: { "core.hooksPath": hooksPath }, once: true });
  if (!result.ok) repo.reporter.warn(`git's post-checkout hook failed: ${gitSays(result)}`);
  else if (result.stderr.trim()) repo.reporter.note(result.stderr.trimEnd());
}

/** Gives the paths of the submodules that were filled. */
export async function addSubmodules(
  repo: Repository,
  { path }: Worktree,
  plan: AddPlan,
  request: AddRequest,
): Promise<string[]> {
  const wanted = request.submodules ?? (repo.settings.submodules || plan.repos.length > 0);
  if (!wanted || !exists(join(path, ".gitmodules"))) return [];
  const { reporter } = repo;
  const sources = otherCheckouts(repo.workspace, repo.worktrees, path);
  const filled = await fillSubmodules({ path, sources, fetch: request.fetch !== false, reporter });
  await startBranches({ path, branch: plan.branch, chosen: plan.repos, reporter });
  return filled;
}

/** Gives the files that were copied or linked. */
export async function copyFiles(repo: Repository, target: Worktree, { copy }: AddPlan): Promise<string[]> {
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
