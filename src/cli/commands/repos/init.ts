import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, mannerOf, siteFor } from "./options.ts";
import { conclude, repositories } from "./show.ts";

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
      const { initWokfile } = await import("../../../repos/entries.ts");
      const site = await siteFor(command);
      const manner = mannerOf(options);
      const entries = await initWokfile(site, options.sync ?? false, manner);
      conclude({ dryRun: manner.dryRun, wokfilePath: site.wokfilePath, added: entries }, [
        `${manner.dryRun ? "Would create" : "Created"} ${site.wokfilePath} with ${repositories(entries.length)}`,
        ...entries.map(({ path, head }) => `- '${path}': ${head}`),
      ]);
    });
}
