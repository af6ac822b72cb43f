import type { Command } from "@commander-js/extra-typings";
import type { SettingKey } from "../../config/schema.ts";
import { GwError } from "../../sys/errors.ts";
import { handOverInterrupts } from "../../sys/interrupt.ts";
import { runProcess } from "../../sys/process.ts";
import { count, listSome } from "../../sys/words.ts";
import { note, print, printPath, success, warn } from "../../ui/messages.ts";
import { confirm } from "../../ui/questions.ts";
import { canAsk, display } from "../../ui/terminal.ts";
import { type AddOptions, addWorktree } from "../../worktree/create/add.ts";
import { planAdd } from "../../worktree/create/plan.ts";
import type { AddPlan, AddRequest, AddResult } from "../../worktree/create/types.ts";
import { expandPlaceholders } from "../../worktree/hooks/placeholders.ts";
import { hookEnvironment } from "../../worktree/hooks/run.ts";
import { autoClean } from "../../worktree/remove/auto_clean.ts";
import type { Repository } from "../../worktree/repository.ts";
import { expireTrash } from "../../worktree/trash/inventory.ts";
import { invocation, respond } from "../invocation.ts";
import { leaveFor } from "../move_shell.ts";
import { openToChange } from "../open.ts";
import { commaList, repeatable } from "./option_values.ts";
import { sweepInBackground } from "./sweeper.ts";
import { undoNote } from "./undo_note.ts";

const CREATION_SETTINGS: SettingKey[] = [
  "hooks.checkout.pre",
  "hooks.checkout.post",
  "hooks.enter.post",
  "gwt.post_new",
  "gwt.post_get",
  "worktreePath",
  "autoPush",
  "autoClean",
];

export type CreationFlags =
  & Pick<
    AddRequest,
    | "branch"
    | "path"
    | "track"
    | "force"
    | "push"
    | "fetch"
    | "copy"
    | "copyPatterns"
    | "submodules"
    | "repos"
    | "sshKey"
  >
  & { remote?: string; cd?: boolean; printPath?: true; exec?: string; dryRun?: true };

/** Adds the flags that `add`, `new`, `get` and `pr` share. */
export function withCreationFlags(command: Command): Command<[], CreationFlags> {
  const copy = command.createOption("--copy <pattern>", "also copy what matches this glob; may be repeated").argParser(
    repeatable,
  );
  // Commander would keep it and --no-copy in one value, and the two combine.
  copy.attributeName = () => "copyPatterns";
  return command
    .option("-b, --branch <branch>", "the branch, when it differs from the folder's name")
    .option("--path <dir>", "put the worktree in this folder")
    .option("--remote <remote>", "use this remote")
    .option("-x, --exec <command>", "then run this there, such as an editor or an agent")
    .option("-p, --push", "publish the branch at once")
    .option("--no-push", "do not publish it, whatever autoPush says")
    .option("-f, --force", "check the branch out although another worktree has it")
    .option("--no-track", "set no upstream")
    .option("--no-fetch", "stay off the network")
    .option("--no-cd", "leave the shell where it is")
    .option("--print-path", "print only the path, and leave the shell where it is")
    .addOption(copy)
    .option("--no-copy", "copy none of the configured files")
    .option("--repos <repos>", "give these sub-repositories (a,b or all) the branch too", commaList)
    .option("--no-submodules", "leave submodules empty")
    .option("-s, --ssh-key <file>", "fetch with this private key, now and later")
    .option("-n, --dry-run", "show the plan and change nothing") as unknown as Command<[], CreationFlags>;
}

export function openToCreate({ remote, dryRun }: CreationFlags): Promise<Repository> {
  return openToChange({ remote, dryRun, uses: CREATION_SETTINGS });
}

/** Adds a worktree, tells the user, and takes the shell there. `extra` goes into the JSON result. */
export async function createAndEnter(
  repo: Repository,
  request: AddRequest,
  flags: CreationFlags,
  options: AddOptions = {},
  extra: object = {},
): Promise<void> {
  // Commander makes a flag with a --no- form true by default, which would override the setting.
  request = { ...request, submodules: flags.submodules === false ? false : undefined };
  if (flags.repos && request.submodules === false) {
    throw new GwError("usage", "`--repos` needs the submodules.", "Leave out `--no-submodules`.");
  }
  if (flags.dryRun) {
    const plan = await planAdd(repo, request, options.choose);
    return respond({ ...plan, ...extra, dryRun: true }, () => print(...describePlan(plan, flags.exec)));
  }
  if (flags.printPath) display.quiet = true;
  const movesShell = flags.cd !== false && !flags.printPath;
  const before = repo.worktrees;
  const onExisting = async (plan: AddPlan): Promise<boolean> => {
    const asks = movesShell && canAsk() && !display.json && !flags.exec && !options.onExisting &&
      !before.some(({ path, current }) => current && path === plan.path);
    const message = `'${plan.branch}' already has a worktree.`;
    if (asks) return await confirm(`${message} Go there?`, true);
    note(message);
    return await options.onExisting?.(plan) ?? true;
  };
  const result = await addWorktree(repo, request, { ...options, onExisting });
  if (!result.created && !result.entered) return;
  if (result.created) success(describeResult(result));
  if (result.created) await tidyUp(repo, result.path);
  if (movesShell) leaveFor(repo.workspace, before, result.path);
  if (request.push && result.created && !result.pushed) {
    if (!display.json) printPath(result.path);
    const message = `'${result.name}' is ready, but was not pushed.`;
    throw new GwError("partly-failed", message, "Run `git push` there.", { results: { ...result, ...extra } });
  }
  respond({ ...result, ...extra }, () => printPath(result.path));
  if (flags.exec) await runInForeground(repo, flags.exec, result);
}

function describeCheckout({ action, branch, from }: Pick<AddPlan, "action" | "branch" | "from">): string {
  const source = from?.replace(/^refs\/gw\/fetched\/|\/head$/g, "");
  return {
    create: `on the new branch '${branch}', from ${source}`,
    track: `on '${branch}', from ${source}`,
    checkout: `on '${branch}'`,
    detach: `detached at ${source}`,
    orphan: `on the new branch '${branch}', with no history`,
    enter: `on '${branch}'`,
  }[action];
}

function describeResult(result: AddResult): string {
  const extras = [
    result.copied.length && `Copied ${listSome(result.copied)}.`,
    result.submodules.length && `Filled ${count(result.submodules.length, "submodule")}.`,
    result.pushed && "Pushed the branch.",
  ];
  return [`Created '${result.name}' ${describeCheckout(result)}.`, ...extras.filter(Boolean)].join("\n");
}

function describePlan(plan: AddPlan, exec?: string): string[] {
  const files = [...plan.copy?.paths ?? [], ...plan.copy?.links ?? []];
  return [
    `Would ${plan.action === "enter" ? "go to" : "create"} ${plan.path} ${describeCheckout(plan)}.`,
    ...plan.leftovers.map((path) => `Would clear the record of ${path}, whose folder is gone.`),
    ...plan.fastForwardFrom ? [`Would fast-forward '${plan.branch}' to ${plan.from}.`] : [],
    ...files.length ? [`Would copy ${listSome(files, 20)} from ${plan.copy?.source}.`] : [],
    ...plan.repos.length ? [`Would put ${listSome(plan.repos, 20)} on '${plan.branch}'.`] : [],
    ...plan.push ? [`Would push '${plan.branch}'.`] : [],
    ...[...plan.hooks, ...exec ? [exec] : []].map((command) => `Would run: ${command}`),
  ];
}

async function tidyUp(repo: Repository, newPath: string): Promise<void> {
  await expireTrash(repo).catch(() => {});
  const results = await autoClean(repo, newPath);
  const removed = results.filter(({ outcome }) => outcome === "removed").map(({ name }) => name);
  if (removed.length) note(`Auto-clean removed ${removed.join(", ")}. ${undoNote(repo, removed.length)}`);
  for (const { error } of results) if (error) warn(error.message);
  sweepInBackground(repo.workspace);
}

async function runInForeground(repo: Repository, command: string, result: AddResult): Promise<void> {
  const env = await hookEnvironment(repo, "exec", result);
  const script = (display.json ? "exec >&2; " : "") + expandPlaceholders(command, env);
  // The sh in between must outlive a Ctrl-C that the program handles, and skip the rest after one that ends it.
  const args = ["-c", `trap '[ $? -ne 130 ] || exit 130' INT; ${script}`];
  const { code } = await handOverInterrupts(() =>
    runProcess("sh", args, { cwd: result.path, env, inheritInput: true, inheritOutput: true })
  );
  invocation.exitStatus = code;
}
