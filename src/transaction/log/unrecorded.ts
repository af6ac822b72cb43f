// Some commands leave no operation: those that no undo takes back, such as `gw fetch` and `gw config set`, and those
// that found nothing to do. The user may still mean one by `gw undo --last`, which must be able to say that it passes
// over it.

import * as v from "valibot";
import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { readStored } from "../../config/stored.ts";
import { toFailure } from "../../sys/errors.ts";
import { deleteTree } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { nextOrder } from "./order.ts";
import { recordFiles } from "./record.ts";

const UNRECORDED = v.object({
  version: v.literal(1),
  commands: v.array(v.object({ order: v.number(), path: v.string(), commandLine: v.string(), isIdle: v.boolean() })),
});
const MOST_NOTED = 50;

export interface Unrecorded {
  order: number;
  /** The folder that it ran in. */
  path: string;
  commandLine: string;
  /** It found nothing to do. */
  isIdle: boolean;
}

/** Oldest first. */
export function readUnrecorded(workspace: Workspace): Unrecorded[] {
  return readStored(statePath(workspace, "unrecorded.json"), UNRECORDED)?.commands ?? [];
}

/** Notes a command that has just run. That has done its work, so a failure here does not count. */
export async function noteUnrecorded(
  workspace: Workspace,
  command: Pick<Unrecorded, "commandLine" | "isIdle">,
): Promise<void> {
  // Without an operation before it, there is nothing that an undo could pass on to.
  if (!recordFiles(workspace, ".").length) return;
  const path = workspace.cwd;
  await withLock(workspace, () => {
    const others = readUnrecorded(workspace).filter((one) =>
      one.path !== path || one.commandLine !== command.commandLine
    );
    const commands = [...others, { order: nextOrder(workspace), path, ...command }].slice(-MOST_NOTED);
    writeAtomic(statePath(workspace, "unrecorded.json"), JSON.stringify({ version: 1, commands }));
  }).catch(toFailure);
}

export function forgetUnrecorded(workspace: Workspace): void {
  deleteTree(statePath(workspace, "unrecorded.json"));
}
