import { gitSays } from "../../../git/failure.ts";
import { git, tryGit } from "../../../git/run.ts";
import { SPARSE_MARK } from "../../../operations/add/sparse.ts";
import type { Repository } from "../../../repository/repository.ts";
import type { Worktree } from "../../../repository/worktrees.ts";
import { exists } from "../../../sys/files.ts";
import { expandHome, join, resolve } from "../../../sys/path.ts";
import { withProgress } from "../../../sys/reporter.ts";

/** Fills a worktree that has just been registered. This is the slow part, and runs without the lock. */
export async function checkOutFiles(repo: Repository, { name, path }: Pick<Worktree, "name" | "path">): Promise<void> {
  const config = parallelCheckout(repo);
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

/** Git checks out with one process unless it is told otherwise. */
export function parallelCheckout({ gitConfig }: Repository): Record<string, string> {
  return gitConfig.get("checkout.workers") ? {} : { "checkout.workers": "0" };
}

/** Where git is run to add a worktree: in the current one, so that its sparse patterns carry over as with plain git. */
export function addingFrom({ worktrees, root, workspace }: Repository): { path: string; gitDir: string } {
  return worktrees.find(({ current, gitDir }) => current && !exists(join(gitDir, SPARSE_MARK))) ??
    { path: root, gitDir: workspace.gitDir };
}
