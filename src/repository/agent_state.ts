// What the coding agents in a repository are doing, as their hooks have last said. Each session and each subagent has
// a file, which names the agent's process. A file whose process has ended counts for nothing, so an agent that is
// killed leaves no state behind.

import * as v from "valibot";
import { readStored } from "../config/stored.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { bestEffort, readFolder } from "../sys/files.ts";
import { relative } from "../sys/path.ts";
import { describeProcess } from "../sys/processes.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import type { Worktree } from "./worktrees.ts";

/** `waiting` is for the user: for a prompt, an answer or a permission. */
export type AgentState = "working" | "waiting";

const NOTE = v.object({
  version: v.literal(1),
  state: v.picklist(["working", "waiting"]),
  /** The worktree's git folder, from the shared one. That stays the same when the worktree moves. */
  record: v.string(),
  /** The identity of the agent's process, which begins with its pid. */
  process: v.string(),
});

export function agentsPath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "agents", ...parts);
}

/** The file that names the agents for which `gw agent install` has been run in the project. */
export function installedHooksPath(workspace: Workspace): string {
  return statePath(workspace, "agent-hooks.json");
}

function readNote(workspace: Workspace, name: string): v.InferOutput<typeof NOTE> | null {
  const note = readStored(agentsPath(workspace, name), NOTE);
  return note && describeProcess(parseInt(note.process))?.identity === note.process ? note : null;
}

function listNotes(workspace: Workspace): string[] {
  return bestEffort(() => readFolder(agentsPath(workspace)))?.map(({ name }) => name).filter((name) =>
    name[0] !== "."
  ) ?? [];
}

/** Gives a function that tells a worktree's state. Of several agents there, one that waits counts. */
export function readAgentStates(workspace: Workspace): (worktree: Worktree) => AgentState | null {
  const notes = listNotes(workspace).flatMap((name) => readNote(workspace, name) ?? []);
  return ({ gitDir }) => {
    const here = notes.filter(({ record }) => record === relative(workspace.gitDir, gitDir));
    return here.find(({ state }) => state === "waiting")?.state ?? here[0]?.state ?? null;
  };
}

/** `findProcess` is asked only if there is something new to write. */
export function noteAgentState(
  workspace: Workspace,
  agent: string,
  { gitDir }: Worktree,
  state: AgentState,
  findProcess: () => string | null,
): void {
  const [known, record] = [readNote(workspace, agent), relative(workspace.gitDir, gitDir)];
  if (known?.state === state && known.record === record) return;
  const process = findProcess();
  if (process) writeAtomic(agentsPath(workspace, agent), JSON.stringify({ version: 1, state, record, process }));
}

/** Forgets the agents whose names begin with `agent`, and those that have died. */
export function forgetAgent(workspace: Workspace, agent: string): void {
  for (const name of listNotes(workspace)) {
    if (name.startsWith(agent) || !readNote(workspace, name)) {
      bestEffort(() => Deno.removeSync(agentsPath(workspace, name)));
    }
  }
}
