import type { Workspace } from "../../git/storage/workspace.ts";
import type { Taken } from "../../snapshots/checkpoints/take.ts";
import { needsTidying } from "../../snapshots/checkpoints/usage.ts";
import { terminalReporter, warn } from "../../ui/messages.ts";
import { describeLeftOut } from "../output/left_out.ts";

export function tellLeftOut(taken: Pick<Taken, "worktree" | "leftOut">): void {
  const message = describeLeftOut(taken);
  if (message) warn(message);
}

export async function tidyIfDue(workspace: Workspace, taken: Taken[]): Promise<void> {
  if (!needsTidying(workspace)) return;
  const [{ openRepository }, { expireCheckpoints }] = await Promise.all([
    import("../../repository/repository.ts"),
    import("../../transaction/trash/inventory.ts"),
  ]);
  const repo = await openRepository(workspace.root, { tolerant: true, reporter: terminalReporter });
  await expireCheckpoints(repo, taken.map(({ id }) => id));
}
