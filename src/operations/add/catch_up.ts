import { operationUnderWay } from "../../git/operation.ts";
import { gitSays, tryGit } from "../../git/run.ts";
import { findWorktree, type Repository } from "../../repository/repository.ts";
import type { PullRequest } from "./pull_request.ts";
import type { AddPlan } from "./types.ts";

/** Brings the worktree that a request already has up to date, if that is a plain fast-forward. */
export async function catchUp(
  repo: Repository,
  { checkout, commit, number }: PullRequest,
  { path }: AddPlan,
): Promise<void> {
  if (!checkout.fastForwardFrom) return;
  const cannot = (why: string, hint: string): void =>
    repo.reporter.warn(`Request ${number} has new commits, which could not be brought in: ${why}`, hint);
  const operation = operationUnderWay(findWorktree(repo, path).gitDir);
  if (operation) return cannot(`it is still ${operation}.`, "Finish or abort that, then run the command again.");
  const merged = await tryGit(path, [
    "merge",
    "--ff-only",
    "--no-autostash",
    "--no-overwrite-ignore",
    "--quiet",
    commit,
  ]);
  if (merged.ok) return repo.reporter.note(`Fast-forwarded to the latest commit of request ${number}.`);
  cannot(gitSays(merged), "Commit or stash your changes, then run the command again.");
}
