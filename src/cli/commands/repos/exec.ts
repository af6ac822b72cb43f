import { GwError } from "../../../sys/errors.ts";
import { note, print, warn } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { ALL, DRY_RUN, JOBS, REPOS, reposOptions, umbrellaFor } from "../../flags/repos.ts";
import { runAndShow } from "../../flows/run_everywhere.ts";
import { invocation, respond } from "../../invocation.ts";

export function declareExec(repos: Parent): void {
  declare(repos, "exec", {
    summary: "Run a command in each repository",
    description: "Run the command after `--` in each repository, and show each one's output under its name. One " +
      "argument with shell syntax is run by `sh`. Exits with 1 if it failed anywhere.",
    examples: [
      ["gw repos exec --all -- git log -1 --oneline", "show each repository's last commit"],
      ["gw repos exec api web -- 'npm ci && npm test'", "test two of them"],
    ],
    completes: ["sub-repositories"],
  })
    .usage("[options] [repos...] -- <command...>")
    .argument(...REPOS)
    .option(...ALL)
    .option(...JOBS)
    .option(...DRY_RUN)
    .action(async (words, options, self) => {
      const { chooseRepos, withoutAbsent } = await import("../../../umbrella/choose.ts");
      const dashes = invocation.args.indexOf("--");
      const command = dashes < 0 ? [] : invocation.args.slice(dashes + 1);
      if (!command.length) {
        throw new GwError("usage", "There is no command to run.", "Put it after `--`: `gw repos exec -- git status`.");
      }
      const common = reposOptions(options);
      const chosen = chooseRepos(await umbrellaFor(self), { names: words.slice(0, -command.length), all: options.all });
      const present = withoutAbsent(chosen, common.reporter);
      const places = present.filter(({ presence }) => presence === "checked-out").map(({ name, path }) => ({
        name,
        path,
      }));
      for (const { name } of present.filter(({ presence }) => presence === "not-a-submodule")) {
        warn(`'${name}' is not a submodule of the umbrella, and is left out.`);
      }
      if (!chosen.length) note("No repository is chosen. Name them, or give `--all`.");
      if (common.dryRun) respond(places, () => print(...places.map(({ name }) => `- '${name}': would run it`)));
      else await runAndShow(places, command, common.jobs);
    });
}
