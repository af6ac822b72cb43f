// `gw agent event`, which an agent runs before and after each of its shell commands. So it loads little, and whatever
// goes wrong, it prints nothing and succeeds: an agent shows a hook's output to its model, and lets a hook's failure
// block the command.

import { agentName, findAgentProcess, mayHaveCleaned, meaningOf, worktreesNamedIn } from "../../agents/events.ts";
import { parseEventMessage } from "../../agents/messages.ts";
import { gitPolicy } from "../../git/run.ts";
import { forgetAgent, installedHooksPath, noteAgentState } from "../../repository/agent_state.ts";
import { findWorkspace } from "../../repository/discover.ts";
import { isReady, readWorktreesLazily } from "../../repository/worktrees.ts";
import { startStatusEarly, takeCheckpoint } from "../../snapshots/checkpoints/take.ts";
import { needsTidying } from "../../snapshots/checkpoints/usage.ts";
import { bestEffort, exists, passedOver } from "../../sys/files.ts";
import { resolve } from "../../sys/path.ts";
import { invocation } from "../invocation.ts";
import { readInput } from "../read_input.ts";

export function answerEvent(): Promise<void> {
  return answer().catch((error) => passedOver.onFailure?.(error));
}

async function answer(): Promise<void> {
  gitPolicy.offline = true;
  const message = parseEventMessage(await readInput());
  const { state, checkpoint } = meaningOf(message);
  const cwd = resolve(invocation.cwd, message.cwd ?? ".");
  const early = checkpoint && startStatusEarly(cwd);
  const workspace = findWorkspace(cwd);
  if (!workspace) return;
  // The agent may have deleted the folder that it runs its hooks in.
  Deno.chdir(workspace.root);
  const worktrees = await readWorktreesLazily(workspace);
  const current = worktrees.find((one) => one.current);
  const agent = agentName(message);
  if (state === "gone") forgetAgent(workspace, agent);
  else if (state && current) {
    bestEffort(() => noteAgentState(workspace, agent, current, state, () => findAgentProcess(message)));
  }

  if (checkpoint) {
    const others = worktreesNamedIn(checkpoint.mentions ?? "", workspace.cwd, worktrees);
    const due = worktrees.filter((one) => (one === current || others.includes(one)) && isReady(one));
    let hasKept = false;
    for (const one of due) {
      const taking = takeCheckpoint(workspace, one, { command: checkpoint.command, early });
      // A failure has been noted for `gw doctor`.
      await taking.then(() => hasKept = true, (error) => passedOver.onFailure?.(error));
    }
    if (hasKept && needsTidying(workspace)) (await import("../sweeper.ts")).sweepInBackground(workspace);
  }
  if (current && mayHaveCleaned(message) && exists(installedHooksPath(workspace))) {
    const [{ openRepository }, { extendHooksTo }] = await Promise.all([
      import("../../repository/repository.ts"),
      import("../../agents/install.ts"),
    ]);
    await extendHooksTo(await openRepository(workspace.root, { tolerant: true }), current.path);
  }
  if (message.hook_event_name === "SessionEnd" && message.session_id) {
    await (await import("../../agents/ownership.ts")).removeUnusedBySubagents(workspace, worktrees, message.session_id);
  }
}
