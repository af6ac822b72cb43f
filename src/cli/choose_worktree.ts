import type { Worktree } from "../workspace/worktrees.ts";
export function pickOrDefault(): Promise<Worktree> {
  throw new Error("todo");
}
