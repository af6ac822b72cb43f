import { checkOutHead, runPostCheckoutHook } from "../../../git/write/checkout.ts";
import { setSparseFolders } from "../../../git/write/worktrees.ts";
import { withoutOthersTools } from "../../../repository/activated.ts";
import type { Repository } from "../../../repository/repository.ts";
import type { Worktree } from "../../../repository/worktrees.ts";
import { exists } from "../../../sys/files.ts";
import { join } from "../../../sys/path.ts";
import { withProgress } from "../../../sys/reporter.ts";
import type { Locked } from "../change.ts";

/** In a worktree's record: gw made it sparse, so the worktrees that are added from it do not inherit that. */
const SPARSE_MARK = "gw-sparse";

/** Where git is run to add a worktree: in the current one, so that its sparse patterns carry over as with plain git. */
export function addingFrom({ worktrees, root, workspace }: Repository): { path: string; gitDir: string } {
  return worktrees.find(({ current, gitDir }) => current && !exists(join(gitDir, SPARSE_MARK))) ??
    { path: root, gitDir: workspace.gitDir };
}

/** Limits a worktree that has no files yet to these folders and the top files. That writes the repository's config. */
export async function makeSparse(_: Locked, { path, gitDir }: Worktree, folders: string[]): Promise<void> {
  await setSparseFolders(path, folders);
  Deno.writeTextFileSync(join(gitDir, SPARSE_MARK), "");
}

/** Fills a worktree that has just been registered. This is the slow part, and runs without the lock. */
export function checkOutFiles(repo: Repository, { name, path }: Pick<Worktree, "name" | "path">): Promise<void> {
  return withProgress(repo.reporter, `Checking out ${name}`, () => checkOutHead(path, repo.gitConfig));
}

/** Runs git's own `post-checkout` hook as `git worktree add` would have. Says whether there was one. */
export async function runGitHook(repo: Repository, { path }: Worktree, commit: string): Promise<boolean> {
  const caller = repo.worktrees.find(({ current }) => current)?.path ?? repo.root;
  const ran = await runPostCheckoutHook(path, commit, {
    caller,
    commonDir: repo.workspace.gitDir,
    config: repo.gitConfig,
    env: await withoutOthersTools(repo, path),
  });
  if (ran && !ran.ok) repo.reporter.warn(`git's post-checkout hook failed: ${ran.output}`);
  else if (ran?.output) repo.reporter.note(ran.output);
  return ran !== null;
}
