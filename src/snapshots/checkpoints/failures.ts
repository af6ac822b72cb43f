// An agent's hook must stay silent, so a checkpoint that fails there leaves a note for `gw doctor`. The note lies in
// the worktree's git folder, since the store may be the very thing that cannot be written. A failure to tidy is noted
// in the checkpoints' own folder.

import * as v from "valibot";
import { readStored } from "../../config/stored.ts";
import type { Failure } from "../../sys/errors.ts";
import { bestEffort } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";

const text = v.string();
const FAILURES = v.object({ version: v.literal(1), since: text, count: v.number(), message: text, hint: text });

function failuresPath(folder: string): string {
  return `${folder}/gw-checkpoint-failures.json`;
}

/** The failures since the last success, with the words of the newest. */
export function readFailures(folder: string): v.InferOutput<typeof FAILURES> | null {
  return readStored(failuresPath(folder), FAILURES);
}

export function noteFailure(folder: string, { message, hint }: Pick<Failure, "message" | "hint">): void {
  const { since = new Date().toISOString(), count = 0 } = readFailures(folder) ?? {};
  const failures = { version: 1, since, count: count + 1, message, hint };
  bestEffort(() => writeAtomic(failuresPath(folder), `${JSON.stringify(failures)}\n`));
}

export function clearFailures(folder: string): void {
  bestEffort(() => Deno.removeSync(failuresPath(folder)));
}
