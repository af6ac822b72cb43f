import type { UmbrellaCommit } from "../../../umbrella/pointers.ts";
import type { Pull } from "../../../umbrella/pull.ts";
import { failures, successes } from "../../../umbrella/results.ts";
import { note } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, JOBS, NO_UMBRELLA, openUmbrella, reposOptions, UMBRELLA } from "../../flags/repos.ts";
import { respondForRepos, resultLines, wouldCheckOut, wouldCommit } from "../../output/repos.ts";
import { UNDO_LAST } from "../../output/undo_note.ts";

export function declareUpdate(repos: Parent): void {
  declare(repos, "update", {
    summary: "Pull the umbrella and each repository, and commit the pointers",
    description: "Update the umbrella, then put each repository on its head, fetch, and merge or rebase as " +
      "branch.<name>.rebase or pull.rebase says. Those not checked out yet are checked out. If any fails, nothing is " +
      "committed.",
    examples: [
      ["gw repos update", "bring the whole project up to date"],
      ["gw repos update --no-commit", "stage the pointers for a commit of your own"],
    ],
    completes: ["sub-repositories"],
  })
    .argument("[repos...]", "by default all")
    .option("--no-commit", "only stage the pointers")
    .option(...UMBRELLA)
    .option(...NO_UMBRELLA)
    .option(...JOBS)
    .option(...DRY_RUN)
    .action(async (names, options, command) => {
      const { updateRepos } = await import("../../../umbrella/update.ts");
      const common = reposOptions(options);
      const { dryRun } = common;
      const settings = { names, commit: options.commit, withUmbrella: options.umbrella !== false };
      const result = await updateRepos(...await openUmbrella(command, dryRun), { ...common, ...settings });
      const failed = failures(result.repos);
      if (!dryRun && successes(result.repos).some(({ before, commit }) => before !== commit)) note(UNDO_LAST);
      respondForRepos(
        { dryRun, ...result },
        [
          "Updating submodules...",
          ...resultLines(result.repos, (repo) => describe(repo, dryRun)),
          ...wouldCheckOut(result.notCheckedOut),
          ...(failed.length ? [] : ending(result.commit, options.commit, dryRun)),
        ],
        failed,
        "The pointers were not committed.",
      );
    });
}

function describe({ action, branch, commit }: Pull, dryRun: boolean): string {
  const id = commit.slice(0, 8);
  if (action === "up-to-date") return `already up to date on '${branch}' (${id})`;
  if (action === "no-upstream") return `no upstream to update '${branch}' from (${id})`;
  if (dryRun) {
    return `would ${action} '${branch}' ${{ "fast-forward": "to", merge: "with", rebase: "onto" }[action]} ${id}`;
  }
  return `${action.replace(/e?$/, "ed")} '${branch}' to ${id}`;
}

function ending(commit: UmbrellaCommit | null, wantsCommit: boolean, dryRun: boolean): string[] {
  if (!commit) return ["No submodule updates detected; nothing to commit"];
  if (dryRun) return wantsCommit ? wouldCommit(commit) : ["Would stage the pointers"];
  return [wantsCommit ? "Updated submodule state committed" : "Changes staged; commit skipped because of --no-commit"];
}
