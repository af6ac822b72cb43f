import { note } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, JOBS, openUmbrella, reposOptions } from "../../flags/repos.ts";
import { respondForRepos, resultLines, wouldCommit } from "../../output/repos.ts";
import { UNDO_LAST } from "../../output/undo_note.ts";
import { describeMove } from "./switch.ts";

export function declareLock(repos: Parent): void {
  declare(repos, "lock", {
    summary: "Commit where the repositories are now",
    description: "Put each repository on its head, and commit the pointers if any has moved. Whatever else is staged " +
      "stays out of the commit.",
    examples: [["gw repos lock", "record the commits made in the repositories"]],
  })
    .option(...JOBS)
    .option(...DRY_RUN)
    .action(async (options, command) => {
      const { lockRepos } = await import("../../../umbrella/lock.ts");
      const common = reposOptions(options);
      const { dryRun } = common;
      const result = await lockRepos(...await openUmbrella(command, dryRun), common);
      const moves = result.repos.filter(({ action }) => action !== "stay");
      resultLines(moves, (move) => describeMove(move, dryRun)).forEach(note);
      const made = result.commit && (dryRun ? wouldCommit(result.commit) : ["Locked submodule state"]);
      respondForRepos({ dryRun, ...result }, made ?? ["No submodule changes detected; nothing to lock"]);
      if (!dryRun && (result.commit || moves.length)) note(UNDO_LAST);
    });
}
