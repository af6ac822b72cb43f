import type { Membership } from "../../../umbrella/assemble.ts";
import { failures, successes } from "../../../umbrella/results.ts";
import { resolve } from "../../../sys/path.ts";
import { cmd } from "../../../sys/words.ts";
import { note, warn } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { DRY_RUN, reposOptions, wokfileOption } from "../../flags/repos.ts";
import { invocation } from "../../invocation.ts";
import { repositories, respondForRepos, resultLines } from "../../output/repos.ts";

export function declareAssemble(repos: Parent): void {
  declare(repos, "assemble", {
    summary: "Turn a folder of clones into an umbrella",
    description: "Make the folder a repository if it is none, register each clone directly in it as a submodule with " +
      "its remote's URL, and write wok.toml. The clones are not changed, and nothing is committed. Safe to repeat.",
    examples: [["gw repos assemble ~/src/shop", "make one project of the clones in that folder"]],
    completes: ["files"],
  })
    .argument("<dir>", "the folder that holds the clones")
    .option(...DRY_RUN)
    .action(async (dir, options, command) => {
      const { assemble } = await import("../../../umbrella/assemble.ts");
      const { dryRun } = reposOptions(options);
      const result = await assemble(resolve(invocation.cwd, dir), wokfileOption(command), reposOptions(options));
      const registered = successes(result.repos).filter((repo) => repo.action === "register");
      for (const { name, path } of registered.filter(({ hasRemote }) => !hasRemote)) {
        const hint = `Give it one with ${cmd`git -C ${path} remote add origin`} and its URL, then assemble again.`;
        warn(`'${name}' has no remote, so nobody else can check it out.`, hint);
      }
      respondForRepos({ dryRun, ...result }, [
        `Assembling ${result.path}...`,
        ...resultLines(result.repos, (repo) => describe(repo, dryRun)),
        `${dryRun ? "Would add" : "Added"} ${repositories(result.added.length)} to ${result.wokfilePath}`,
      ], failures(result.repos));
      if (registered.length && !dryRun) {
        const [lock, undo] = [cmd`gw -C ${result.path} repos lock`, cmd`gw -C ${result.path} undo --last`];
        note(`${lock} commits them, and ${undo} takes this back.`);
      }
    });
}

function describe(repo: Membership, dryRun: boolean): string {
  if (repo.action === "register") {
    return `${dryRun ? "would register" : "registered"} as a submodule (${repo.hasRemote ? repo.url : "no remote"})`;
  }
  return {
    registered: "already a submodule",
    "no-commit": "has no commit, left out",
    "not-a-clone": "is a linked worktree or a bare repository, left out",
  }[repo.action];
}
