import type { Workspace } from "../git/storage/workspace.ts";
import { needsTidying } from "../snapshots/checkpoints/usage.ts";
import { bestEffort } from "../sys/files.ts";
import { spawnSelf } from "../sys/self.ts";
import { needsSweep } from "../transaction/trash/sweep.ts";

/** Frees the disk space of the trash and of old checkpoints in a process of its own, which outlives this one. */
export function sweepInBackground(workspace: Workspace): void {
  bestEffort(() => {
    if (!needsSweep(workspace) && !needsTidying(workspace)) return;
    spawnSelf(["trash", "sweep", "-C", workspace.root], { cwd: "/" }).unref();
  });
}
