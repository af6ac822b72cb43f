import type { BranchMove } from "../../../umbrella/branch_move.ts";
import { note } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { ALL, DRY_RUN, JOBS, openUmbrella, REPOS, reposOptions } from "../../flags/repos.ts";
import { repositories, respondForRepos, resultLines, wouldCheckOut, wouldCommit } from "../../output/repos.ts";
import { UNDO_LAST } from "../../output/undo_note.ts";

export function declareSwitch(repos: Parent): void {
  declare(repos, "switch", {
    summary: "Put repositories on the umbrella's branch",
    description: "Put repositories on the umbrella's branch, record that in wok.toml, and commit it with their " +
      "pointers. A branch that is only on the remote is tracked. Either all of them switch or none does.",
    examples: [
      ["gw repos switch -c api web", "start the umbrella's branch in api and web"],
      ["gw repos switch --all --branch develop", "put them all on develop"],
    ],
    completes: ["sub-repositories"],
  })
    .argument(...REPOS)
    .option(...ALL)
    .option("-c, --create", "create the branch where it is missing")
    .option("-b, --branch <branch>", "this branch instead of the umbrella's")
    .option(...JOBS)
    .option(...DRY_RUN)
    .action(async (names, options, command) => {
      const { switchRepos } = await import("../../../umbrella/switch.ts");
      const common = reposOptions(options);
      const { dryRun } = common;
      const result = await switchRepos(...await openUmbrella(command, dryRun), { ...options, ...common, names });
      const total = result.repos.length + result.notCheckedOut.length;
      if (!total) {
        respondForRepos({ dryRun, ...result }, ["No repositories to switch"]);
        return note("Name the repositories, or give `--all`.");
      }
      respondForRepos({ dryRun, ...result }, [
        `Switching ${repositories(total)} to branch '${result.branch}'...`,
        ...resultLines(result.repos, (move) => describeMove(move, dryRun)),
        ...wouldCheckOut(result.notCheckedOut),
        ...(!dryRun
          ? [`Successfully switched and locked ${repositories(total)}`]
          : result.commit
          ? wouldCommit(result.commit)
          : []),
      ]);
      if (!dryRun && (result.commit || result.repos.some(({ action }) => action !== "stay"))) note(UNDO_LAST);
    });
}

export function describeMove({ action, branch }: BranchMove, dryRun: boolean): string {
  if (action === "stay") return `already on '${branch}'`;
  if (action === "create") return `${dryRun ? "would create and switch" : "created and switched"} to '${branch}'`;
  return `${dryRun ? "would switch" : "switched"} to '${branch}'`;
}
