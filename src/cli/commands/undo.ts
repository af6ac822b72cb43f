import { undo } from "../../operations/undo/restore.ts";
import { listSome } from "../../sys/words.ts";
import { note, print, printPath, success } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { leaveFor } from "../move_shell.ts";
import { open } from "../open.ts";
import { conclude } from "../output/conclude.ts";

export function declareUndo(program: Parent): void {
  declare(program, "undo", {
    group: "Everyday",
    summary: "Bring back what was last removed",
    description: "Bring back everything that the last removal took, or one worktree by name: its files, staged " +
      "changes, branch and any half-done rebase. Nothing is ever overwritten.",
    examples: [["gw undo", "reverse the last remove, clean, prune or merge"], [
      "gw undo spike --as spike-2",
      "restore under another name",
    ]],
    completes: ["trash"],
  })
    .argument("[name]", "a name, branch or id from gw trash")
    .option("--as <name>", "restore it under this name, on a branch of this name")
    .option("--no-cd", "leave the shell where it is")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (name, { as, cd, dryRun }) => {
      const repo = await open({ tolerant: true });
      const before = repo.worktrees;
      const results = await undo(repo, { name, as, dryRun });
      const restored = results.filter(({ error }) => !error);
      for (const { kind, name, path, toRebuild, notes } of restored) {
        const what = kind === "files" ? `the replaced files in '${name}'` : `'${name}'`;
        if (!dryRun) success(`Restored ${what}.`);
        if (toRebuild.length) {
          const them = toRebuild.length > 1 ? "them" : "that";
          note(`To free space, ${listSome(toRebuild, 10)} had been deleted from it; rebuild ${them}.`);
        }
        notes.forEach((text) => note(text));
        if (!display.json) dryRun ? print(`Would restore ${what} at ${path}.`) : printPath(path);
      }
      const [only, ...more] = restored.filter(({ kind }) => kind === "worktree");
      if (only && !more.length && cd && !dryRun) leaveFor(repo.workspace, before, only.path);
      conclude(results, (failed) => `${failed} worktrees stay in the trash.`);
    });
}
