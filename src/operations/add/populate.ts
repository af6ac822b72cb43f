import { git, gitSays, tryGit } from "../../git/run.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { exists } from "../../sys/files.ts";
import { expandHome, join, resolve } from "../../sys/path.ts";
import { withProgress } from "../../sys/reporter.ts";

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
