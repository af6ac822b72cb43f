// gw's dealings with coding agents. Claude Code and Codex run a hook's command with one JSON object on its standard
// input. This file checks the fields that gw needs and ignores the others. `events.ts` says what each event means,
// `hooks_file.ts` and `install.ts` put the hooks into an agent's settings, and `ownership.ts` tells the worktrees that
// an agent has made from those that it was only given.

import * as v from "valibot";
import { GwError } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { cmd } from "../sys/words.ts";

/** Every field is a name or a path, and no system takes a longer path. */
const MOST_CHARACTERS = 4096;

const text = v.pipe(v.string(), v.nonEmpty(), v.excludes("\0"), v.maxLength(MOST_CHARACTERS));
const common = { cwd: v.nullish(text), session_id: v.nullish(text) };
/** Agents differ in these, so one that is of another type counts as missing. */
const optional = v.fallback(v.optional(v.string()), undefined);

const CREATE = v.object({ name: text, ...common });
const REMOVE = v.object({ worktree_path: text, ...common });
const EVENT = v.object({
  ...common,
  hook_event_name: text,
  agent_id: optional,
  source: optional,
  notification_type: optional,
  tool_name: optional,
  tool_input: v.fallback(v.optional(v.object({ command: optional })), undefined),
});

export type EventMessage = v.InferOutput<typeof EVENT>;

/** @throws unless `input` is a JSON object with a `name`. */
export function parseCreateMessage(input: string): v.InferOutput<typeof CREATE> {
  return parseMessage(input, CREATE, cmd`echo ${'{"name": "my-task"}'} | gw agent create`);
}

/** @throws unless `input` is a JSON object with a `worktree_path`. */
export function parseRemoveMessage(input: string): v.InferOutput<typeof REMOVE> {
  const example = cmd`echo ${'{"worktree_path": "/path/to/my-task"}'} | gw agent remove`;
  return parseMessage(input, REMOVE, example);
}

/** @throws unless `input` is a JSON object with a `hook_event_name`. */
export function parseEventMessage(input: string): EventMessage {
  return parseMessage(input, EVENT, cmd`echo ${'{"hook_event_name": "Stop"}'} | gw agent event`);
}

function parseMessage<Message>(input: string, schema: v.GenericSchema<unknown, Message>, example: string): Message {
  const refusal = (message: string): GwError =>
    new GwError("usage", message, `Send one JSON object, as in ${example}.`);
  if (!input.trim()) throw refusal("There is no message on standard input.");
  let json: unknown;
  try {
    json = JSON.parse(input);
  } catch (error) {
    throw refusal(`The message on standard input is not valid JSON: ${(error as Error).message}.`);
  }
  const result = v.safeParse(schema, json);
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = v.getDotPath(issue);
  if (!field || Array.isArray(json)) throw refusal("The message on standard input is not a JSON object.");
  if (issue.input === undefined) throw refusal(`The message has no '${field}'.`);
  if (issue.type === "max_length") throw refusal(`'${field}' in the message is longer than 4,096 characters.`);
  // A value that is nested deeply enough overflows the stack of `JSON.stringify`.
  const found = bestEffort(() => JSON.stringify(issue.input))?.slice(0, 60) ?? "a deeply nested value";
  throw refusal(`'${field}' in the message must be a text that is not empty and has no NUL, not ${found}.`);
}
