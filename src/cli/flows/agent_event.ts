import { agentName, findAgentProcess, mayHaveCleaned, meaningOf, worktreesNamedIn } from "../../agents/events.ts";
import { parseEventMessage } from "../../agents/messages.ts";
import type { EarlyStatus } from "../../git/read/early_status.ts";
import { gitPolicy } from "../../git/run.ts";
import { forgetAgent, installedHooksPath, noteAgentState } from "../../repository/agent_state.ts";
import { findWorkspace } from "../../repository/discover.ts";
import { isReady, readWorktreesLazily } from "../../repository/worktrees.ts";
import { takeCheckpoint } from "../../snapshots/checkpoints/take.ts";
import { needsTidying } from "../../snapshots/checkpoints/usage.ts";
import { bestEffort, exists, passedOver } from "../../sys/files.ts";
import { resolve } from "../../sys/path.ts";
import { invocation } from "../invocation.ts";

/** Notes the agent's state, takes the checkpoints that the message calls for, and tidies up after a session. */
export async function answerEvent(input: string, early?: EarlyStatus): Promise<void> {
  gitPolicy.offline = true;
  const message = parseEventMessage(input);
  const { state, checkpoint } = meaningOf(message);
  const workspace = findWorkspace(resolve(invocation.cwd, message.cwd ?? "."));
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
