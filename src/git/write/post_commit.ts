import { tryGit } from "../run.ts";

/** Runs git's `post-commit` hook, if there is one. As in git, its exit status has no effect. */
export async function runPostCommitHook(path: string): Promise<void> {
  await tryGit(path, ["hook", "run", "--ignore-missing", "post-commit"], { once: true });
}
