import { failures, type Result, successes } from "../../../umbrella/results.ts";
import type { CheckedOutStatus, RepoStatus } from "../../../umbrella/status.ts";
import { cmd, count } from "../../../sys/words.ts";
import { warn } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { JOBS, reposOptions, umbrellaFor } from "../../flags/repos.ts";
import { respondForRepos } from "../../output/repos.ts";

export function declareStatus(repos: Parent): void {
  declare(repos, "status", {
    summary: "Show each repository's branch, changes and unpushed commits",
    examples: [["gw repos status", "see how they stand, as of the last fetch"], [
      "gw repos status --fetch",
      "ask the remotes first",
    ]],
  })
    .option("--fetch", "fetch first")
    .option(...JOBS)
    .action(async (options, command) => {
      const { readRepoStatus } = await import("../../../umbrella/status.ts");
      const results = await readRepoStatus(await umbrellaFor(command), options.fetch ?? false, reposOptions(options));
      const [umbrella, ...parts] = results;
      const stale = successes(results).flatMap((repo) =>
        repo.checkedOut && repo.fetchError ? { ...repo, error: repo.fetchError } : []
      );
      const lines = results.map((repo) =>
        repo === umbrella
          ? describe(repo).replace(/^./, (letter) => letter.toUpperCase())
          : `- '${repo.name}' is ${describe(repo)}`
      );
      for (const repo of successes(parts)) {
        if (!repo.checkedOut || !repo.branch || repo.branch === repo.head) continue;
        warn(
          `'${repo.name}' should be on '${repo.head}', which is its head in the wok file.`,
          `${cmd`gw repos switch ${repo.name} --branch ${repo.branch}`} records the branch that it is on instead.`,
        );
      }
      respondForRepos({ umbrella, repos: parts }, lines, [...failures(results), ...stale]);
    });
}

function describe(repo: Result<RepoStatus>): string {
  if (repo.error) return repo.error.code === "invalid-config" ? "not a submodule" : "unreadable";
  if (!repo.checkedOut) return "not checked out";
  const place = repo.branch ? `on branch '${repo.branch}'` : `detached at ${repo.commit?.slice(0, 8)}`;
  return [place, repo.operation, repo.clean && "all clean", aheadAndBehind(repo)].filter(Boolean).join(", ");
}

function aheadAndBehind({ upstream, ahead, behind }: CheckedOutStatus): string | null {
  if (!upstream) return null;
  if (ahead && behind) return `diverged from '${upstream}' (${ahead} ahead, ${behind} behind)`;
  if (ahead) return `ahead of '${upstream}' by ${count(ahead, "commit")}`;
  return behind ? `behind '${upstream}' by ${count(behind, "commit")}` : `up to date with '${upstream}'`;
}
