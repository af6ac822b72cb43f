import { parsePullRequestName, type PullRequestName } from "../../forge/pull_request_name.ts";
import type { AddOptions } from "../../operations/add/add.ts";
import { planPullRequest, type PullRequestPlan } from "../../operations/add/pull_request/plan.ts";
import { trackPushes } from "../../operations/add/pull_request/track_pushes.ts";
import { pushAdvice } from "../../operations/add/pull_request/upstream.ts";
import type { AddResult } from "../../operations/add/types.ts";
import { moveWorktree } from "../../operations/move/move.ts";
import { readyWorktreeOf, refresh, type Repository } from "../../repository/repository.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { note, warn } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { type CreationFlags, withCreationFlags } from "../flags/create.ts";
import { createAndEnter, openToCreate } from "../flows/create.ts";

type PullRequestFlags = CreationFlags & { name?: string; detach?: boolean };

export function declarePr(program: Parent): void {
  withCreationFlags(declare(program, "pr", {
    group: "Create",
    summary: "Add a worktree for a pull or merge request",
    description: "Fetch a pull or merge request and give it a worktree. Run again, it fast-forwards, and never " +
      "discards your commits. With `gh` or `glab` logged in, a plain `git push` updates the pull request.",
    examples: [["gw pr 123", "review pull request 123"], ["gw '#123'", "the same"]],
  }))
    .argument("<pull-request>", "its number or URL")
    .option("--name <name>", "the worktree's name, instead of the one from prFormat")
    .option("--detach", "check it out on no branch")
    .action(async (word, flags) => {
      const named = parsePullRequestName(word, true);
      if (named) return void await checkOutPullRequest(named, flags);
      const message = `'${word}' is neither a pull request's number nor its URL.`;
      throw new GwError("usage", message, "Give one, as in `gw pr 123`.");
    });
}

export async function checkOutPullRequest(named: PullRequestName, flags: PullRequestFlags): Promise<AddResult | null> {
  const repo = await openToCreate(flags);
  const plan = await planPullRequest(repo, named, flags);
  const { number, name, details } = plan;
  const branch = flags.dryRun ? plan.checkout.branch : await takeRealName(repo, plan);

  const options: AddOptions = {
    command: "pr",
    choose: () => Promise.resolve({ ...plan.checkout, branch }),
    alongside: (transaction) => trackPushes(transaction, plan),
  };
  const extra = { number, state: details?.state ?? null };
  const result = await createAndEnter(repo, { ...flags, name, branch: branch ?? undefined }, flags, options, extra);
  if (flags.dryRun) return null;
  await refresh(repo);
  const advice = pushAdvice(repo, plan, branch);
  if (advice) note(advice);
  return result;
}

/** Renames the branch if the plan says so, and gives the name that it then has. The folder stays where it is. */
async function takeRealName(repo: Repository, { checkout, renameTo }: PullRequestPlan): Promise<string | null> {
  const { branch } = checkout;
  const worktree = readyWorktreeOf(repo.worktrees, branch);
  if (!worktree || !renameTo) return branch;
  try {
    await moveWorktree(repo, worktree, { name: renameTo, path: worktree.path });
    note(`Renamed the branch '${branch}' to '${renameTo}', which is its name in the pull request.`);
    return renameTo;
  } catch (error) {
    warn(`The branch '${branch}' could not be renamed to '${renameTo}': ${toFailure(error).message}`);
    return branch;
  }
}
