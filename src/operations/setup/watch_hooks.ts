import { noteSetUp } from "../../repository/readiness.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { outsideCaches } from "../../status/rebuildable.ts";
import { modifiedAt } from "../../sys/file_times.ts";
import { join } from "../../sys/path.ts";

/** Runs a worktree's set-up hooks, and notes which of the `copied` files they change, for `gw sync` to warn of. */
export async function watchSetUp(
  worktree: Pick<Worktree, "path" | "gitDir">,
  copied: string[],
  runHooks: () => Promise<void>,
): Promise<void> {
  const timeOf = (file: string): number | null => modifiedAt(join(worktree.path, file));
  const before = new Map(outsideCaches(worktree.path, copied).map((file) => [file, timeOf(file)]));
  await runHooks();
  noteSetUp(worktree, [...before].flatMap(([file, time]) => time === timeOf(file) ? [] : file));
}
