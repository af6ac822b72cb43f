import type { Workspace } from "../git/storage/workspace.ts";
import { needsSweep } from "../transaction/trash/sweep.ts";
import { bestEffort } from "../sys/files.ts";
import { spawnSelf } from "../sys/self.ts";

/** Frees the trash's disk space in a process of its own, which outlives this one. */
export function sweepInBackground(workspace: Workspace): void {
  bestEffort(() => needsSweep(workspace) && spawnSelf(["trash", "sweep", "-C", workspace.root], { cwd: "/" }).unref());
}
