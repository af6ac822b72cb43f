import type { Workspace } from "../git/workspace.ts";
import { needsSweep } from "../history/trash/sweep.ts";
import { attempt } from "../sys/files.ts";
import { spawnSelf } from "../sys/self.ts";

/** Frees the trash's disk space in a process of its own, which outlives this one. */
export function sweepInBackground(workspace: Workspace): void {
  attempt(() => needsSweep(workspace) && spawnSelf(["trash", "sweep", "-C", workspace.root], { cwd: "/" }).unref());
}
