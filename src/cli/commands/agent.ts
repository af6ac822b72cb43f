import { parseCreateMessage, parseRemoveMessage } from "../../agents/claude_code.ts";
import { planRemoval } from "../../operations/remove/plan.ts";
import { discoverWorkspace, findWorkspace } from "../../repository/discover.ts";
import { findMovedWorktrees } from "../../repository/moved.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { bestEffort, exists, realPath } from "../../sys/files.ts";
import { resolve } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { note, warn } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { carryOut, REMOVAL_SETTINGS } from "../flows/remove.ts";
import { changeFolder, invocation, respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { readInput } from "../read_input.ts";
import { add } from "./add.ts";

export function declareAgent(program: Parent): void {
  const agent = declare(program, "agent", {
    group: "Set up",
    summary: "Create and remove worktrees for a coding agent",
    description: "Serve Claude Code's hooks WorktreeCreate and WorktreeRemove. Each reads one JSON object on stdin.",
    examples: [["gw agent create", "the command for WorktreeCreate"], [
      "gw agent remove",
      "the one for WorktreeRemove",
    ]],
  });
  declare(agent, "create", {
    summary: "Add the worktree that a message names, and print its path",
    description:
      'Read {"name": …, "cwd": …} on stdin, do all that `gw add <name>` does there, and print only the path.',
    examples: [["gw agent create", "the command for WorktreeCreate"]],
  }).action(create);
  declare(agent, "remove", {
    summary: "Move the worktree that a message names to the trash",
    description: 'Read {"worktree_path": …} on stdin, and move that worktree to the trash, whatever it holds. The ' +
      "branch stays. A path that is already gone is no error, and a protected worktree is refused.",
    examples: [["gw agent remove", "the command for WorktreeRemove"]],
  }).action(remove);
}

async function create(): Promise<void> {
  const { name, cwd } = parseCreateMessage(await readInput());
  if (cwd) changeFolder(cwd);
  await add(name, undefined, { cd: false });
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
  const plan = await planRemoval(repo, "agent remove", [{ worktree, deleteBranch: false }], { force: true });
  await carryOut(repo, plan, { isRefusal: () => true, justPlanned: true });
}
