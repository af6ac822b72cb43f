import type { Command } from "@commander-js/extra-typings";
import type { AddRequest } from "../../operations/add/types.ts";
import { commaList, repeatable } from "./option_values.ts";

export type CreationFlags =
  & Pick<
    AddRequest,
    | "branch"
    | "path"
    | "track"
    | "force"
    | "push"
    | "fetch"
    | "copy"
    | "copyPatterns"
    | "submodules"
    | "repos"
    | "sparse"
    | "sshKey"
  >
  & { remote?: string; cd?: boolean; printPath?: true; exec?: string; dryRun?: true };

/** Adds the flags that `add`, `new`, `get` and `pr` share. */
export function withCreationFlags(command: Command): Command<[], CreationFlags> {
  const copy = command.createOption("--copy <pattern>", "also copy what matches this glob; may be repeated").argParser(
    repeatable,
  );
  // Commander would store --copy and --no-copy in one value, but they may be given together.
  copy.attributeName = () => "copyPatterns";
  return command
    .option("-b, --branch <branch>", "the branch, when it differs from the folder's name")
    .option("--path <dir>", "put the worktree in this folder")
    .option("--remote <remote>", "use this remote")
    .option("-x, --exec <command>", "then run this there, such as an editor or an agent")
    .option("-p, --push", "publish the branch at once")
    .option("--no-push", "do not publish it, whatever autoPush says")
    .option("-f, --force", "check the branch out although another worktree has it")
    .option("--no-track", "set no upstream")
    .option("--no-fetch", "stay off the network")
    .option("--no-cd", "leave the shell where it is")
    .option("--print-path", "print only the path, and leave the shell where it is")
    .addOption(copy)
    .option("--no-copy", "copy none of the configured files")
    .option("--sparse <folder>", "check out only this folder and the top files; may be repeated", repeatable)
    .option("--repos <repos>", "give these sub-repositories (a,b or all) the branch too", commaList)
    .option("--no-submodules", "leave submodules empty")
    .option("-s, --ssh-key <file>", "fetch with this private key, now and later")
    .option("-n, --dry-run", "show the plan and change nothing") as unknown as Command<[], CreationFlags>;
}
