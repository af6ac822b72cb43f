import type { Pushed } from "../../../umbrella/push.ts";
import { failures } from "../../../umbrella/results.ts";
import { declare, type Parent } from "../../declare.ts";
import { ALL, DRY_RUN, JOBS, NO_UMBRELLA, openUmbrella, REPOS, reposOptions, UMBRELLA } from "../../flags/repos.ts";
import { processed, repositories, respondForRepos, resultLines } from "../../output/repos.ts";

export function declarePush(repos: Parent): void {
  declare(repos, "push", {
    summary: "Push the repositories, and then the umbrella",
    description:
      "Push each repository's head. The umbrella goes last, and not at all if a repository failed or if it " +
      "points at a commit that no remote has.",
    examples: [
      ["gw repos push -u", "publish the umbrella's branch wherever it is the head"],
      ["gw repos push api --no-umbrella", "push api alone"],
    ],
    completes: ["sub-repositories"],
  })
    .argument(...REPOS)
    .option(...ALL)
    .option("-u, --set-upstream", "make each pushed branch track its copy on the remote")
    .option("-b, --branch <branch>", "push this branch instead of each one's head")
    .option(...UMBRELLA)
    .option(...NO_UMBRELLA)
    .option(...JOBS)
    .option(...DRY_RUN)
    .action(async (names, options, command) => {
      const { pushRepos } = await import("../../../umbrella/push.ts");
      const common = reposOptions(options);
      const { dryRun } = common;
      const withUmbrella = options.umbrella !== false;
      const [opened, umbrella] = await openUmbrella(command, dryRun);
      const results = await pushRepos(opened, umbrella, { ...options, ...common, names, withUmbrella });
      const failed = failures(results);
      const lines = [
        `Pushing ${repositories(results.length)}...`,
        ...resultLines(results, (repo) => describe(repo, dryRun, options.setUpstream ?? false)),
        ...processed(results.length, failed, dryRun),
      ];
      respondForRepos({ dryRun, repos: results }, results.length ? lines : ["No repositories to push"], failed);
    });
}

function describe({ action, branch }: Pushed, dryRun: boolean, setUpstream: boolean): string {
  return {
    push: `${dryRun ? "would push" : "pushed"} to '${branch}'${setUpstream ? " and set upstream" : ""}`,
    "up-to-date": "already up to date",
    "no-remote": "no remote configured, skipping",
    "no-branch": `no local branch '${branch}', skipping`,
    "not-checked-out": "not checked out, skipping",
  }[action];
}
