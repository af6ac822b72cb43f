import type { AgentState } from "../repository/agent_state.ts";
import { type Worktree, worktreeAround } from "../repository/worktrees.ts";
import { basename, expandHome, isWithin, resolve } from "../sys/path.ts";
import { describeProcess } from "../sys/processes.ts";
import type { EventMessage } from "./messages.ts";

export interface Meaning {
  state?: AgentState | "gone";
  /**
   * Set if a checkpoint is due. `command` is about to run, and `mentions` is a command that may touch other worktrees.
   */
  checkpoint?: { command?: string; mentions?: string };
}

/** The tools that can destroy what the agent's own undo does not cover. Each has its text in `tool_input.command`. */
const SHELL_TOOLS = ["Bash", "Monitor", "PowerShell", "apply_patch"];
const LONGEST_LABEL = 200;

export function meaningOf(message: EventMessage): Meaning {
  const { hook_event_name: event, tool_name: tool = "" } = message;
  const text = tool === "apply_patch" ? tool : message.tool_input?.command;
  const isShell = SHELL_TOOLS.includes(tool);
  switch (event) {
    case "SessionStart":
      // It also comes after a compaction, in the middle of a turn.
      return message.source === "compact" ? {} : { state: "waiting" };
    case "UserPromptSubmit":
      return { state: "working", checkpoint: {} };
    case "PreToolUse":
      return {
        state: "working",
        ...isShell && { checkpoint: { command: text?.slice(0, LONGEST_LABEL), mentions: text } },
      };
    case "PostToolUse":
    case "PostToolUseFailure":
      // Otherwise the agent's next edit of a file would hide that the command had wiped it.
      return { state: "working", ...isShell && { checkpoint: { mentions: text } } };
    case "PermissionRequest":
      return { state: "waiting" };
    case "Notification":
      return /^(permission_prompt|idle_prompt|elicitation_dialog)$/.test(message.notification_type ?? "idle_prompt")
        ? { state: "waiting" }
        : {};
    case "Stop":
    case "StopFailure":
    case "Interrupt":
      return { state: "waiting", checkpoint: {} };
    case "SubagentStop":
      return { state: message.agent_id ? "gone" : undefined, checkpoint: {} };
    case "SessionEnd":
      return { state: "gone" };
    default:
      return {};
  }
}

/** The name of an agent's file. A subagent's begins with that of its session. */
export function agentName({ session_id, agent_id }: EventMessage): string {
  const plain = (id: string): string => id.replace(/[^\w-]/g, "_").slice(0, 80);
  return `${plain(session_id ?? "unknown")}+${plain(agent_id ?? "")}`;
}

/** The identity of the agent's own process. It runs a hook through a shell, which ends with the hook. */
export function findAgentProcess({ session_id }: EventMessage): string | null {
  // An agent that was started by Claude Code inherits these, so they count only for the session that they name.
  const named = session_id && Deno.env.get("CLAUDE_CODE_SESSION_ID") === session_id &&
    Number(Deno.env.get("CLAUDE_PID"));
  const parent = describeProcess(named || Deno.ppid);
  const isShell = !named && /^-?(a|ba|da|k|z|fi)?sh$/.test(parent?.name ?? "");
  return (parent && isShell ? describeProcess(parent.parent) : parent)?.identity ?? null;
}

/**
 * The worktrees that a shell command may touch besides its own, as in `git worktree remove ../feat`. It is a guess from
 * the words, and a wrong one costs only a look at that worktree.
 */
export function worktreesNamedIn(command: string, cwd: string, worktrees: Worktree[]): Worktree[] {
  const goesThroughAll = /\bgw exec\b/.test(command) ||
    (/\bworktree (list|remove)\b/.test(command) && /[$`|]/.test(command));
  if (goesThroughAll) return worktrees;
  const words = new Set(command.slice(0, 10_000).match(/(?<=').*?(?=')|(?<=").*?(?=")|[^\s'";&|()<>=]+/g));
  const places = [...words].filter((word) => /^(\/|~\/|\.\.)/.test(word))
    // Of a glob or a path with a variable, the folder before that counts.
    .map((word) => resolve(cwd, expandHome(word.replace(/[^/]*[*?[{$].*/s, ""))));
  const named = new Set(places.map((place) => worktreeAround(worktrees, place)));
  const isNamedOrBelow = ({ name, path }: Worktree): boolean =>
    words.has(name) || words.has(basename(path)) || places.some((place) => place !== "/" && isWithin(place, path));
  return worktrees.filter((one) => named.has(one) || (/\b(rm|remove|mv)\b/.test(command) && isNamedOrBelow(one)));
}

/** Whether a command that has just run may have deleted ignored files, among which are the hooks' own settings. */
export function mayHaveCleaned({ hook_event_name: event, tool_input }: EventMessage): boolean {
  return event.startsWith("PostToolUse") && /\bgit\b.*\bclean\b/s.test(tool_input?.command ?? "");
}
