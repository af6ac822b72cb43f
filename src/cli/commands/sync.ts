import { copySource, syncRequest } from "../../operations/copy/requests.ts";
import { findWorktree } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { declare, type Parent } from "../declare.ts";
import { copyAndTell } from "../flows/copy.ts";
import { openToChange } from "../open.ts";
import { fetch } from "./fetch.ts";

export function declareSync(program: Parent): void {
  declare(program, "sync", {
    group: "Keep current",
    summary: "Copy files such as .env into a worktree",
    description: "Copy the named files, or the configured ones, from the default branch's worktree. A file that " +
      "differs is replaced, and the old one goes to the trash. With no worktree, this is `gw fetch`.",
    examples: [["gw sync .", "refresh the configured files here"], [
      "gw sync feat .env --from staging",
      "copy one file from another worktree",
    ]],
    completes: ["worktrees", "files"],
  })
    .argument("[worktree]", "the one to copy into; . is this one")
    .argument("[files...]", "paths or globs, from the worktree's top")
    .option("--from <worktree>", "copy from this one")
    .option("-n, --dry-run", "show the plan and change nothing")
    .option("--rebase", "with no worktree: the same as gw fetch --rebase")
    .action(async (target, files, { from, dryRun, rebase }) => {
      if (target === undefined ? from !== undefined || dryRun : rebase) {
        throw new GwError(
          "usage",
          "`--from` and `--dry-run` need a worktree, and `--rebase` takes none.",
          "`gw sync .` copies into this worktree.",
        );
      }
      if (target === undefined) return await fetch({ rebase });
      const repo = await openToChange({ dryRun });
      const source = from === undefined ? copySource(repo) : findWorktree(repo, from);
      await copyAndTell(repo, "sync", await syncRequest(repo, source, findWorktree(repo, target), files), dryRun);
    });
}
