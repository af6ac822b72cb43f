import { setWorktreeLock } from "../../operations/lock/lock.ts";
import { findWorktree } from "../../repository/repository.ts";
import { success } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { respond } from "../invocation.ts";
import { open } from "../open.ts";

export function declareLock(program: Parent): void {
  declare(program, "lock", {
    group: "Maintain",
    summary: "Keep a worktree from being removed or moved",
    description:
      "Lock a worktree with git's own lock. Until you unlock it, neither gw nor git removes, moves or prunes it.",
    examples: [["gw lock demo --reason 'on the USB disk'", "protect it, and say why"]],
    completes: ["unlocked-worktrees"],
  })
    .argument("[name]", "the worktree; by default the current one")
    .option("--reason <text>", "why it is locked")
    .action((name, { reason }) => setLock(name, reason ?? ""));
  declare(program, "unlock", {
    group: "Maintain",
    summary: "Unlock a worktree",
    examples: [["gw unlock demo", "let it be removed again"]],
    completes: ["locked-worktrees"],
  })
    .argument("[name]", "the worktree; by default the current one")
    .action((name) => setLock(name, null));
}

async function setLock(query: string | undefined, reason: string | null): Promise<void> {
  const repo = await open({ tolerant: true });
  const worktree = findWorktree(repo, query);
  const { name, path, branch } = worktree;
  await setWorktreeLock(repo, worktree, reason);
  success(`'${name}' is ${reason === null ? "unlocked" : "locked"}.`);
  respond({ name, path, branch, locked: reason !== null });
}
