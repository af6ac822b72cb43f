import { parseRequestName, type RequestName } from "../../forge/forge.ts";
import { catchUp } from "../../operations/add/catch_up.ts";
import { findPullRequest } from "../../operations/add/pull_request.ts";
import { GwError } from "../../sys/errors.ts";
import { note } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { type CreationFlags, withCreationFlags } from "../flags/create.ts";
import { createAndEnter, openToCreate } from "../flows/create.ts";

type RequestFlags = CreationFlags & { name?: string; detach?: boolean };

export function declarePr(program: Parent): void {
  withCreationFlags(declare(program, "pr", {
    group: "Create",
    summary: "Add a worktree for a pull or merge request",
    description: "Fetch a pull or merge request and give it a worktree. Run again, it fast-forwards, and never " +
      "discards your commits. With GitHub's `gh` logged in, a plain `git push` updates the request.",
    examples: [["gw pr 123", "review request 123"], ["gw '#123'", "the same"]],
  }))
    .argument("<request>", "its number or URL")
    .option("--name <name>", "the worktree's name, instead of the one from prFormat")
    .option("--detach", "check it out on no branch")
    .action((word, flags) => {
      const request = parseRequestName(word, true);
      if (!request) {
        throw new GwError(
          "usage",
          `'${word}' is neither a request's number nor its URL.`,
          "Give one, as in `gw pr 123`.",
        );
      }
      return checkOutRequest(request, flags);
    });
}

export async function checkOutRequest(named: RequestName, flags: RequestFlags): Promise<void> {
  const repo = await openToCreate(flags);
  const request = await findPullRequest(repo, named, flags);
  const { number, name, branch, commit, pushHint, checkout } = request;
  await createAndEnter(repo, { ...flags, name, branch }, flags, {
    choose: () =>
      Promise.resolve(flags.detach ? { ...checkout, action: "detach", branch: null, commit, config: {} } : checkout),
    onExisting: (plan) => catchUp(repo, request, plan).then(() => true),
  }, { number });
  if (pushHint && !flags.dryRun) note(`To update the request: ${pushHint}`);
}
