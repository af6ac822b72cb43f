// Some commands change things that no undo takes back, such as `gw fetch` and `gw config set`. They are no operations,
// but `gw undo --last` must be able to say that it passes over them.

import * as v from "valibot";
import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { readStored } from "../../repository/stored.ts";
import { deleteTree } from "../../sys/files.ts";
import { invokedAs } from "../../sys/invoked_as.ts";
import { shellQuote } from "../../sys/words.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { nextOrder } from "./order.ts";
import { recordFiles } from "./record.ts";

const UNRECORDED = v.object({
  version: v.literal(1),
  commands: v.array(v.object({ order: v.number(), path: v.string(), commandLine: v.string() })),
});
const MOST_NOTED = 50;

export interface Unrecorded {
  order: number;
  /** The folder that it ran in. */
  path: string;
  commandLine: string;
}

/** Oldest first. */
export function readUnrecorded(workspace: Workspace): Unrecorded[] {
  return readStored(statePath(workspace, "unrecorded.json"), UNRECORDED)?.commands ?? [];
}

/** Notes the command that is running. Without an operation before it there is nothing that an undo could pass on to. */
export async function noteUnrecorded(workspace: Workspace): Promise<void> {
  if (!recordFiles(workspace, ".").length) return;
  const commandLine = ["gw", ...invokedAs.args?.map(shellQuote) ?? []].join(" ");
  await withLock(workspace, () => {
    const commands = [...readUnrecorded(workspace), { order: nextOrder(workspace), path: workspace.cwd, commandLine }];
    writeAtomic(
      statePath(workspace, "unrecorded.json"),
      JSON.stringify({ version: 1, commands: commands.slice(-MOST_NOTED) }),
    );
  });
}

export function forgetUnrecorded(workspace: Workspace): void {
  deleteTree(statePath(workspace, "unrecorded.json"));
}
