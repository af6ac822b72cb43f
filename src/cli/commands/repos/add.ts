import { basename } from "../../../sys/path.ts";
import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, openUmbrella, reposOptions } from "../../flags/repos.ts";
import { respondForRepos } from "../../output/repos.ts";

export function declareAdd(repos: Parent): void {
  declare(repos, "add", {
    summary: "Add a submodule to wok.toml",
    examples: [["gw repos add billing", "manage the submodule billing, on its current branch"]],
    completes: ["files"],
  })
    .argument("<path>", "an existing submodule")
    .option(...DRY_RUN)
    .action(async (path, options, command) => {
      const { addEntry } = await import("../../../umbrella/entries.ts");
      const common = reposOptions(options);
      const [repo, umbrella] = await openUmbrella(command, common.dryRun);
      const entry = await addEntry(repo, umbrella, path, common);
      const [{ dryRun }, file] = [common, basename(umbrella.wokfilePath)];
      respondForRepos({ dryRun, ...entry }, [
        `${dryRun ? "Would add" : "Added"} '${entry.path}' to ${file}, on '${entry.head}'`,
      ]);
    });
}
