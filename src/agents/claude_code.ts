// Reads what a coding agent's hooks send. Claude Code passes one JSON object on standard input to its hooks
// WorktreeCreate and WorktreeRemove. This file checks the fields that gw needs and ignores the others. The commands `gw
// agent create` and `gw agent remove` then do the work.

import * as v from "valibot";
import { GwError } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { cmd } from "../sys/words.ts";

/** Every field is a name or a path, and no system takes a longer path. */
const MOST_CHARACTERS = 4096;

const text = v.pipe(v.string(), v.nonEmpty(), v.excludes("\0"), v.maxLength(MOST_CHARACTERS));
const cwd = v.nullish(text);

/** @throws unless `input` is a JSON object with a `name`. */
export function parseCreateMessage(input: string): { name: string; cwd?: string | null } {
  return parseMessage(input, v.object({ name: text, cwd }), cmd`echo ${'{"name": "my-task"}'} | gw agent create`);
}

/** @throws unless `input` is a JSON object with a `worktree_path`. */
export function parseRemoveMessage(input: string): { worktree_path: string; cwd?: string | null } {
  const example = cmd`echo ${'{"worktree_path": "/path/to/my-task"}'} | gw agent remove`;
  return parseMessage(input, v.object({ worktree_path: text, cwd }), example);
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
