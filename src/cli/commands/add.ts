import type { Command } from "@commander-js/extra-typings";
import { parsePullRequestName } from "../../forge/pull_request_name.ts";
import { branchNameFault } from "../../git/branch_name.ts";
import type { AddRequest, AddResult } from "../../operations/add/types.ts";
import type { Repository } from "../../repository/repository.ts";
import { findKeyIfRefused } from "../../repository/ssh_key.ts";
import { knownBranches } from "../../repository/start_point.ts";
import { GwError } from "../../sys/errors.ts";
import { basename } from "../../sys/path.ts";
import { askText, chooseOne } from "../../ui/questions.ts";
import { declare, type Documentation, type Parent } from "../declare.ts";
import { type CreationFlags, withCreationFlags } from "../flags/create.ts";
import { createAndEnter, openToCreate } from "../flows/create.ts";
import { invocation } from "../invocation.ts";
import { openQuietly } from "../open.ts";
import { answered, requireTerminal } from "../prompts/consent.ts";

type AddFlags = CreationFlags & Pick<AddRequest, "from" | "detach" | "orphan" | "carry"> & {
  B?: string;
  base?: string;
  baseBranch?: string;
};

export function declareAdd(program: Parent): void {
  declareVariant(program, "add", undefined, {
    group: "Everyday",
    summary: "Give a branch its own folder, and go there",
    description:
      "Make a worktree for a branch, copy the configured files, run the hooks, and go there. A branch that " +
      "exists here or on the remote is checked out; a new one starts at the remote's default branch, freshly " +
      "fetched, and a plain `git push` publishes it.",
    examples: [
      ["gw add feat/login", "start a branch, or pick up a colleague's"],
      ["gw add hotfix --from v2.1", "start from a tag"],
      ["gw add fix --carry", "take the edits that you have just made along"],
      ["gw add spike -x 'code .'", "open an editor there"],
    ],
  });
  declareVariant(program, "new", "new", {
    group: "Create",
    summary: "Add a worktree for a branch that must be new",
    examples: [["gw new part-2 --from part-1", "stack a branch on another"]],
  });
  declareVariant(program, "get", "existing", {
    group: "Create",
    summary: "Add a worktree for a branch that must exist",
    examples: [["gw get release/2.1", "check out a branch from the remote"]],
  });
  withCreationFlags(
    declare(program, "worktree", {
      hidden: true,
      summary: "rustree's spelling of add",
      examples: [["gw worktree login feat/login", "the same as gw add login -b feat/login"]],
    }),
  )
    .option("--base-branch <ref>", "start a new branch here")
    .argument("<dir>")
    .argument("<branch>")
    .action(async (dir, branch, flags) => {
      const looks = flags.sshKey === undefined && flags.fetch !== false && !flags.dryRun;
      const sshKey = looks ? await findKeyIfRefused(await openQuietly({ remote: flags.remote })) : flags.sshKey;
      const path = flags.path ?? (/^(\.\.?|)\//.test(dir) ? dir : undefined);
      await add(dir, undefined, { ...flags, branch, path, sshKey });
    });
}

function declareVariant(program: Parent, name: string, insist: AddRequest["insist"], docs: Documentation): void {
  const command: Command = declare(program, name, {
    ...docs,
    completes: [insist === "new" ? null : "branches-without-worktree", "refs"],
  });
  const starts = ["from", "base", "baseBranch"];
  command.option("--from <ref>", "start a new branch at this branch, tag or commit (also --base)")
    .addOption(command.createOption("--base <ref>").hideHelp())
    .addOption(command.createOption("--base-branch <ref>").hideHelp())
    .addOption(command.createOption("--detach", "check out a commit, on no branch").conflicts(["branch", "orphan"]))
    .addOption(command.createOption("--orphan", "start a branch with no history").conflicts(starts))
    .addOption(
      command.createOption("--carry", "move this worktree's uncommitted work there, and start at this commit")
        .conflicts("orphan"),
    );
  if (!insist) {
    command.addOption(
      command.createOption("-B <branch>", "put this branch on the start point, although it exists").conflicts([
        "branch",
        "detach",
        "orphan",
      ]),
    );
  }
  withCreationFlags(command)
    .argument("[name]", "the branch and the worktree's name; asked for if left out")
    .argument("[start]", "the same as --from")
    .action(async (name, start, flags) => void await add(name, start, flags, insist));
}

export async function add(
  name: string | undefined,
  start: string | undefined,
  flags: AddFlags,
  insist?: AddRequest["insist"],
): Promise<AddResult | null> {
  // In `gw add -B <branch> <start>`, the single argument is the start point and not the worktree's name.
  const isStart = flags.B !== undefined && start === undefined &&
    (flags.from ?? flags.base ?? flags.baseBranch) === undefined &&
    invocation.args.lastIndexOf(name ?? "") > invocation.args.findIndex((arg) => arg.startsWith("-B"));
  if (isStart) [name, start] = [undefined, name];
  if (flags.B !== undefined) flags = { ...flags, branch: flags.B };
  const [from, ...otherStarts] = new Set(
    [flags.from, flags.base, flags.baseBranch, start].filter((word) => word !== undefined),
  );
  if (otherStarts.length || (from !== undefined && flags.orphan)) {
    throw new GwError(
      "usage",
      "There is more than one start point.",
      "Give either `--from <ref>` or `--orphan`, once.",
    );
  }
  const request = name === undefined || insist === "new" ? null : parsePullRequestName(name);
  if (request && (from !== undefined || flags.orphan)) {
    throw new GwError(
      "usage",
      "A pull request has its own commits to start from.",
      "Leave out `--from` and `--orphan`.",
    );
  }
  if (request) return await (await import("./pr.ts")).checkOutPullRequest(request, flags);

  const repo = await openToCreate(flags);
  name ??= flags.branch ?? (flags.path && basename(flags.path));
  return await createAndEnter(repo, {
    ...flags,
    insist,
    reset: flags.B !== undefined,
    ...name === undefined ? await askWhatToAdd(repo, from, flags) : { name, from },
  }, flags);
}

async function askWhatToAdd(
  repo: Repository,
  from: string | undefined,
  { orphan }: AddFlags,
): Promise<{ name: string; from?: string }> {
  requireTerminal("Name the branch: `gw add <name>`.");
  const fault = (answer: string): string | undefined =>
    branchNameFault(answer)?.replace(/.+/s, "That cannot name a branch: $&.");
  const name = answered(await askText("Which branch?", "", fault));
  const others = knownBranches(repo).filter((branch) => branch !== repo.defaultBranch);
  if (from !== undefined || orphan || !repo.defaultBranch || knownBranches(repo).includes(name)) return { name, from };
  const choices = [
    { value: "", label: repo.defaultBranch },
    ...others.map((branch) => ({ value: branch, label: branch })),
  ];
  return { name, from: answered(await chooseOne("Start from which base?", choices)) || undefined };
}
