import { startsAtHead } from "../../agents/base_ref.ts";
import { AGENTS } from "../../agents/hooks_file.ts";
import { parseCreateMessage, parseRemoveMessage } from "../../agents/messages.ts";
import { hasUnusedBranch, isLent, isSubagentName, noteHandedOver } from "../../agents/ownership.ts";
import { parsePullRequestName } from "../../forge/pull_request_name.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import type { AddResult } from "../../operations/add/types.ts";
import { skippedResult } from "../../operations/remove/apply.ts";
import { planRemoval } from "../../operations/remove/plan.ts";
import { discoverWorkspace, findWorkspace } from "../../repository/discover.ts";
import { findMovedWorktrees } from "../../repository/moved.ts";
import { knownBranches } from "../../repository/start_point.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { bestEffort, exists, isFolder, realPath } from "../../sys/files.ts";
import { ancestors, resolve } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { note, warn } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { answerHook } from "../flows/agent_hook.ts";
import { installHooks } from "../flows/install_hooks.ts";
import { carryOut, REMOVAL_SETTINGS } from "../flows/remove.ts";
import { changeFolder, invocation, respond } from "../invocation.ts";
import { openQuietly, openToChange } from "../open.ts";
import { readInput } from "../read_input.ts";
import { add } from "./add.ts";
import { checkOutPullRequest } from "./pr.ts";

export function declareAgent(program: Parent): void {
  const agent = declare(program, "agent", {
    group: "Set up",
    summary: "Let a coding agent take checkpoints and use gw",
    description:
      "Install the hooks of Claude Code or Codex. The other subcommands are what those hooks run, and each " +
      "reads one JSON object on stdin.",
    examples: [["gw agent install", "set Claude Code up for this project"]],
  });
  const install = declare(agent, "install", {
    summary: "Write gw's hooks into an agent's settings",
    description:
      "Have the agent take a checkpoint around each shell command and at the end of each turn, and show its " +
      "state in `gw list`. Claude Code also gets its worktrees from gw. All else in the settings stays.",
    examples: [
      ["gw agent install", "for Claude Code, in every worktree of this project"],
      ["gw agent install codex --user", "for Codex, in all your projects"],
    ],
  });
  install.addArgument(install.createArgument("[agent]", "the coding agent").choices(AGENTS).default("claude" as const))
    .option("--user", "write your own settings, for all projects")
    .option("--remove", "take the hooks out again")
    .action(installHooks);
  declare(agent, "create", {
    summary: "Add the worktree that a message names, and print its path",
    description: 'Read {"name": …, "cwd": …} on stdin, do all that `gw add <name>` does there, and print only the ' +
      "path. The name pr-7 stands for pull request 7.",
    examples: [["gw agent create", "the command for WorktreeCreate"]],
  }).action(create);
  declare(agent, "remove", {
    summary: "Move the worktree that a message names to the trash",
    description: 'Read {"worktree_path": …} on stdin, and move that worktree to the trash, whatever it holds. Its ' +
      "branch goes too if it was made for the agent and has no commit. A worktree that was there before the agent stays.",
    examples: [["gw agent remove", "the command for WorktreeRemove"]],
  }).action(remove);
  declare(agent, "event", {
    summary: "Take a checkpoint and note the agent's state",
    description:
      'Read {"hook_event_name": …, "cwd": …} on stdin, and do what that event calls for. It prints nothing, ' +
      "and always exits with 0.",
    examples: [["gw agent event", "the command for all other hooks"]],
  }).action(answerHook);
}

async function create(): Promise<void> {
  const { name, cwd, session_id } = parseCreateMessage(await readInput());
  if (cwd) changeFolder(cwd);
  const result = await addPullRequest(name) ?? await add(name, undefined, { cd: false, from: chooseStart(name) });
  if (result) noteHandedOver(result, session_id ?? null);
}

/** Claude Code sends `pr-7` for `--worktree '#7'`. Null if the name is not of that form, or only that of a branch. */
async function addPullRequest(name: string): Promise<AddResult | null> {
  const request = /^pr-\d+$/.test(name) && parsePullRequestName(`#${name.slice("pr-".length)}`);
  if (!request) return null;
  return await checkOutPullRequest(request, { cd: false }).catch(async (error) => {
    const { code } = toFailure(error);
    const repo = await openQuietly();
    const isBranch = repo.remote === null || knownBranches(repo).includes(name);
    if (isBranch && ["not-found", "unreachable"].includes(code)) return null;
    throw error;
  });
}

/** Goes to the worktree that the agent means by its local HEAD, if its settings want the new branch to start there. */
function chooseStart(name: string): "HEAD" | undefined {
  const workspace = discoverWorkspace(invocation.cwd);
  // The message's `cwd` is a subagent's parent's, but for a session it is the main worktree or the git folder.
  const started = Deno.env.get("CLAUDE_PROJECT_DIR");
  const project = started && isFolder(started) && findWorkspace(started)?.gitDir === workspace.gitDir ? started : null;
  const top = [...ancestors(workspace.cwd)].find(isWorktreeTop) ?? workspace.cwd;
  if (!startsAtHead(workspace, project ?? top)) return undefined;
  if (project && !isSubagentName(name)) changeFolder(project);
  return "HEAD";
}

async function remove(): Promise<void> {
  const message = parseRemoveMessage(await readInput());
  const cwd = resolve(invocation.cwd, message.cwd ?? ".");
  const path = realPath(resolve(cwd, message.worktree_path));
  try {
    // If the worktree's folder is gone, the agent's working folder is the only way to the repository that has its
    // record.
    await removeAt(path, (bestEffort(() => findWorkspace(path)) ?? discoverWorkspace(exists(path) ? path : cwd)).root);
  } catch (error) {
    if (exists(path)) throw error;
    // The worktree is gone, which is what the agent asked for, so this is a success even if something else removed it.
    const { code, message, hint } = toFailure(error);
    if (code === "not-found" || code === "not-a-repository") note(`${path} is already gone.`);
    else warn(message, hint);
    respond([]);
  }
}

async function removeAt(path: string, root: string): Promise<void> {
  changeFolder(root);
  const repo = await openToChange({ uses: REMOVAL_SETTINGS });
  // Only the exact path counts. The usual matching would also accept a subfolder, or a branch of that name.
  const worktree = repo.worktrees.find((one) => one.path === path);
  if (!worktree || (worktree.missing && findMovedWorktrees(repo).has(worktree))) {
    throw new GwError("not-found", `${path} is not a worktree.`, `${cmd`gw -C ${root} list`} shows the worktrees.`);
  }
  if (isLent(worktree)) {
    const reason = "it was there before the agent";
    note(`'${worktree.name}' stays: ${reason}.`);
    return respond([skippedResult({ worktree, code: "protected", reason, hint: "" })]);
  }
  const target = { worktree, deleteBranch: hasUnusedBranch(repo, worktree) };
  const plan = await planRemoval(repo, "agent remove", [target], { force: true });
  await carryOut(repo, plan, { isRefusal: () => true, justPlanned: true });
}
