// An agent's hook must stay silent, so a checkpoint that fails there leaves a note for `gw doctor`. The note lies in
// the worktree's git folder, since the store may be the very thing that cannot be written.

import * as v from "valibot";
import { readStored } from "../../config/stored.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import type { Failure } from "../../sys/errors.ts";
import { bestEffort } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";

const text = v.string();
const FAILURES = v.object({ version: v.literal(1), since: text, count: v.number(), message: text, hint: text });

function failuresPath({ gitDir }: Worktree): string {
  return `${gitDir}/gw-checkpoint-failures.json`;
}

/** The failures since the worktree's last good checkpoint, with the words of the newest. */
export function readFailures(worktree: Worktree): v.InferOutput<typeof FAILURES> | null {
  return readStored(failuresPath(worktree), FAILURES);
}

export function noteFailure(worktree: Worktree, { message, hint }: Failure): void {
  const { since = new Date().toISOString(), count = 0 } = readFailures(worktree) ?? {};
  const failures = { version: 1, since, count: count + 1, message, hint };
  bestEffort(() => writeAtomic(failuresPath(worktree), `${JSON.stringify(failures)}\n`));
}

export function clearFailures(worktree: Worktree): void {
  bestEffort(() => Deno.removeSync(failuresPath(worktree)));
}
