import type { Workspace } from "../git/workspace.ts";
import { needsSweep } from "../history/trash/sweep.ts";
import { attempt } from "../sys/files.ts";
import { childEnvironment } from "../sys/process.ts";
import { selfCommand } from "../sys/self.ts";

/** Frees the trash's disk space in a process of its own, which outlives this one. */
export function sweepInBackground(workspace: Workspace): void {
  const [program, ...args] = selfCommand();
  attempt(() =>
    needsSweep(workspace) && new Deno.Command(program, {
      args: [...args, "trash", "sweep", "-C", workspace.root],
      cwd: "/",
      clearEnv: true,
      env: childEnvironment(),
      stdin: "null",
      stdout: "null",
      stderr: "null",
      detached: true,
    }).spawn().unref()
  );
}
