import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, openSuperproject, reposOptions } from "../../flags/repos.ts";
import { repositories, respondForRepos } from "../../output/repos.ts";

export function declareInit(repos: Parent): void {
  declare(repos, "init", {
    summary: "Write wok.toml from the submodules and their branches",
    examples: [
      ["gw repos init", "record each submodule's current branch"],
      ["gw repos init --sync", "put them all on the umbrella's branch, and record that"],
    ],
  })
    .option("--sync", "first put each on the umbrella's branch, creating it where it is missing")
    .option(...DRY_RUN)
    .action(async (options, command) => {
      const { initWokfile } = await import("../../../umbrella/entries.ts");
      const [repo, superproject] = await openSuperproject(command, options.dryRun ?? false);
      const common = reposOptions(options);
      const entries = await initWokfile(repo, superproject, options.sync ?? false, common);
      respondForRepos({ dryRun: common.dryRun, wokfilePath: superproject.wokfilePath, added: entries }, [
        `${common.dryRun ? "Would create" : "Created"} ${superproject.wokfilePath} with ${
          repositories(entries.length)
        }`,
        ...entries.map(({ path, head }) => `- '${path}': ${head}`),
      ]);
    });
}
