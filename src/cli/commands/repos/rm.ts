import { basename } from "../../../sys/path.ts";
import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, openUmbrella } from "../../flags/repos.ts";
import { respondForRepos } from "../../output/repos.ts";

export function declareRm(repos: Parent): void {
  declare(repos, "rm", {
    summary: "Take a repository out of wok.toml",
    examples: [["gw repos rm billing", "stop managing billing; the submodule stays"]],
    completes: ["sub-repositories"],
  })
    .argument("<path>", "a repository of wok.toml")
    .option(...DRY_RUN)
    .action(async (word, { dryRun = false }, command) => {
      const { removeEntry } = await import("../../../umbrella/entries.ts");
      const [repo, umbrella] = await openUmbrella(command, dryRun);
      const path = await removeEntry(repo, umbrella, word, dryRun);
      respondForRepos({ dryRun, path }, [
        `${dryRun ? "Would remove" : "Removed"} '${path}' from ${basename(umbrella.wokfilePath)}`,
      ]);
    });
}
