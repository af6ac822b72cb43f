// gw's hooks in an agent's settings file. Both agents keep them as `hooks.<event>[].hooks[]`, beside the user's own.

import * as v from "valibot";
import { withJsonValue } from "../config/edit_text.ts";
import { parseSyntax } from "../config/settings_file.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort, deleteTree, lstat } from "../sys/files.ts";
import { dirname } from "../sys/path.ts";
import { readTextFile, type TextFile, writeTextFile } from "../sys/text_file.ts";

export const AGENTS = ["claude", "codex"] as const;
export type Agent = typeof AGENTS[number];

const GROUP = v.looseObject({ hooks: v.optional(v.array(v.looseObject({ command: v.optional(v.string()) }))) });
const SETTINGS = v.looseObject({ hooks: v.optional(v.record(v.string(), v.array(GROUP))) });

type Group = v.InferOutput<typeof GROUP>;
type Settings = v.InferOutput<typeof SETTINGS>;

/** Even a gw that is missing or too old then neither blocks the agent nor prints into its conversation. */
const SILENTLY = " >/dev/null 2>&1 || true";
const OWN_COMMAND = /^(\S*gw|'.*gw') agent (create|remove|event( >\/dev\/null 2>&1 \|\| true)?)$/;
/** An agent runs all the hooks of an event, and only one may make or remove the worktree. */
const EXCLUSIVE = ["WorktreeCreate", "WorktreeRemove"];

/** `program` is a word for the shell. */
function wantedHooks(agent: Agent, program: string): Record<string, Group[]> {
  const run = (command: string, more = {}): Group => ({
    hooks: [{ type: "command", command: `${program} agent ${command}`, ...more }],
  });
  // The seconds after which the agent goes on without the hook.
  const event = (timeout = 30): Group => run(`event${SILENTLY}`, { timeout });
  const onEach = (...events: string[]) => Object.fromEntries(events.map((name) => [name, [event()]]));
  const before = (...tools: string[]): Group[] => tools.map((matcher) => ({ matcher, ...event() }));
  const common = onEach("SessionStart", "UserPromptSubmit", "PermissionRequest", "PostToolUse", "Stop", "SubagentStop");
  return agent === "codex"
    // Codex warns of a longer time at the end of a session.
    ? { PreToolUse: before("Bash", "apply_patch"), ...common, Interrupt: [event(3)], SessionEnd: [event(3)] }
    : {
      WorktreeCreate: [run("create")],
      WorktreeRemove: [run("remove")],
      PreToolUse: before("Bash", "Monitor|PowerShell"),
      ...common,
      ...onEach("PostToolUseFailure", "Notification", "StopFailure", "SessionEnd"),
    };
}

function isOwn({ command = "" }: { command?: string }): boolean {
  return OWN_COMMAND.test(command);
}

function withoutOwn(groups: Group[]): Group[] {
  return groups.flatMap((group): Group[] => {
    const hooks = group.hooks?.filter((hook) => !isOwn(hook));
    return hooks?.length === group.hooks?.length ? [group] : hooks?.length ? [{ ...group, hooks }] : [];
  });
}

/** A change to one file, which has been checked and not yet written. */
export interface HooksEdit {
  path: string;
  /** Null if the file is as it should be. */
  write: (() => void) | null;
  /** The user has a hook of their own that makes worktrees, so gw's is left out. */
  hasOtherCreator: boolean;
  /** The file switches all hooks off. */
  isDisabled: boolean;
}

/**
 * Plans to put gw's hooks into a file, or without a `program` to take them out.
 * @throws if the file is not one that the agent could read.
 */
export function planHooksEdit(path: string, agent: Agent, program: string | null): HooksEdit {
  const { file, settings } = readAgentSettings(path);
  const present = settings.hooks ?? {};
  const hasOtherCreator = program !== null && EXCLUSIVE.some((event) => withoutOwn(present[event] ?? []).length > 0);
  const wanted = program === null ? {} : wantedHooks(agent, program);
  for (const event of hasOtherCreator ? EXCLUSIVE : []) delete wanted[event];

  const original = file?.text.trim() ? file.text : "{}\n";
  let text = original;
  const remaining = new Set(Object.keys(present));
  for (const event of new Set([...remaining, ...Object.keys(wanted)])) {
    const [groups = [], own = []] = [present[event], wanted[event]];
    // Codex remembers by its place that the user has approved a hook, so those that are right do not move.
    if (JSON.stringify(groups.filter((group) => group.hooks?.some(isOwn))) === JSON.stringify(own)) continue;
    const next = [...withoutOwn(groups), ...own];
    if (next.length) remaining.add(event);
    else remaining.delete(event);
    text = withJsonValue(text, remaining.size ? ["hooks", event] : ["hooks"], next.length ? next : undefined);
  }
  const isDisabled = program !== null && settings.disableAllHooks === true;
  if (text === original) return { path, write: null, hasOtherCreator, isDisabled };
  const write = (): void => {
    if (!/^\s*\{\s*\}\s*$/.test(text) || lstat(path)?.isSymlink) return writeTextFile(path, text, file);
    deleteTree(path);
    bestEffort(() => Deno.removeSync(dirname(path)));
  };
  return { path, write, hasOtherCreator, isDisabled };
}

/** The programs that gw's checkpoint hooks in a file run, as words for the shell. */
export function programsInHooks(path: string): string[] {
  const hooks = Object.values(bestEffort(() => readAgentSettings(path))?.settings.hooks ?? {}).flat().flatMap((group) =>
    group.hooks ?? []
  );
  return [...new Set(hooks.filter(isOwn).flatMap(({ command }) => command?.match(/^(.+) agent event/)?.[1] ?? []))];
}

/** @throws unless the file is missing, empty or plain JSON of the right shape. */
export function readAgentSettings(path: string): { file: TextFile | null; settings: Settings } {
  const file = readTextFile(path);
  if (!file?.text.trim()) return { file, settings: {} };
  // This names the line of a fault, but lets comments and a last comma pass.
  parseSyntax(file.text, path);
  const value = bestEffort((): unknown => JSON.parse(file.text));
  if (v.is(SETTINGS, value) && !Array.isArray(value) && !Array.isArray(value.hooks)) return { file, settings: value };
  const fault = value === null
    ? "has a comment or a comma after a last item, so the agent ignores the whole file"
    : "is not an object whose 'hooks' has a list for each event";
  throw new GwError("invalid-config", `${path} ${fault}.`, "Mend it, then run the command again. Nothing was changed.");
}
