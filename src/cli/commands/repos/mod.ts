// The subcommands of `gw repos`, one file each. A file declares the flags, opens the umbrella, calls its operation in
// umbrella/ and prints a line for each repository. The operations are imported when they run, so that other commands do
// not load them.

import { declare, type Parent } from "../../declare.ts";
import { WOKFILE_PATH } from "../../flags/repos.ts";
import { declareCompletion } from "../shell/completion.ts";
import { declareAdd } from "./add.ts";
import { declareAssemble } from "./assemble.ts";
import { declareExec } from "./exec.ts";
import { declareInit } from "./init.ts";
import { declareLock } from "./lock.ts";
import { declarePush } from "./push.ts";
import { declareRm } from "./rm.ts";
import { declareStatus } from "./status.ts";
import { declareSwitch } from "./switch.ts";
import { declareTag } from "./tag.ts";
import { declareUpdate } from "./update.ts";

const SUBCOMMANDS = [
  declareInit,
  declareAssemble,
  declareAdd,
  declareRm,
  declareStatus,
  declareSwitch,
  declareLock,
  declareUpdate,
  declarePush,
  declareTag,
  declareExec,
];

function declareRepos(program: Parent): void {
  const repos = declare(program, "repos", {
    group: "Projects",
    summary: "Work on several repositories as one",
    description:
      "Work on an umbrella: a repository whose submodules are the parts of one project, and whose wok.toml " +
      "says which branch each should be on. The file's format is that of Git Wok.",
    examples: [
      ["gw repos assemble .", "turn this folder of clones into an umbrella"],
      ["gw repos update", "bring the whole project up to date"],
      ["gw add feat --repos api,web", "give a feature its own checkout of the whole project"],
    ],
  }).alias("wok");
  for (const declareSubcommand of SUBCOMMANDS) declareSubcommand(repos);
  repos.option(...WOKFILE_PATH);
  for (const command of repos.commands) command.option(...WOKFILE_PATH);
  declareCompletion(repos);
}

export const REPOS_COMMANDS: ((program: Parent) => void)[] = [declareRepos];
