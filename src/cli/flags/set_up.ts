import type { Command } from "@commander-js/extra-typings";
import { parseSettingValue, type SettingChanges } from "../../config/edit.ts";
import type { SettingKey } from "../../config/schema.ts";
import { commaList, positiveInteger, repeatable } from "./option_values.ts";

export type SetUpFlags = {
  branch?: string;
  depth?: number;
  filter?: string;
  sshKey?: string;
  submodules?: boolean;
  interactive?: boolean;
  autoCopyFiles?: string[];
  postAdd?: string[];
  preAdd?: string[];
  postCheckout?: string[];
  preCheckout?: string[];
  cleanThreshold?: string;
  autoClean?: true;
  updateStrategy?: string;
  defaultBranch?: string;
};

/** Adds the flags that `clone` and `init` share. */
export function withSetUpFlags(command: Command): Command<[], SetUpFlags> {
  return command
    .option("-b, --branch <branch>", "check out this branch, and make it the default")
    .option("--depth <n>", "make a shallow clone", positiveInteger)
    .option("--filter <spec>", "make a partial clone, such as blob:none")
    .option("-s, --ssh-key <file>", "use this ssh key, and keep it for this repository")
    .option("--no-submodules", "leave submodules empty")
    .option("-i, --interactive", "propose files to copy and an install command")
    .option("--auto-copy-files <files>", "copy these files (a,b) into each new worktree", commaList)
    .option("--post-add <command>", "run this in each new worktree (alias: --post-checkout)", repeatable)
    .option("--pre-add <command>", "run this before a worktree is created (alias: --pre-checkout)", repeatable)
    .addOption(command.createOption("--post-checkout <command>").argParser(repeatable).hideHelp())
    .addOption(command.createOption("--pre-checkout <command>").argParser(repeatable).hideHelp())
    .option("--clean-threshold <days>", "the days without use after which auto-clean removes a worktree")
    .option("--auto-clean", "remove old worktrees after gw add, once a day")
    .addOption(
      command.createOption("--update-strategy <strategy>", "how gw update brings commits in").choices([
        "merge",
        "rebase",
      ]),
    )
    .option("--default-branch <branch>", "the branch that new branches start from") as unknown as Command<
      [],
      SetUpFlags
    >;
}

/** The settings that the flags give, checked. */
export function settingsFrom(flags: SetUpFlags): SettingChanges {
  const both = (a: string[] | undefined, b: string[] | undefined) => (a || b) && [...a ?? [], ...b ?? []];
  const words: [SettingKey, string[] | string | undefined][] = [
    ["defaultBranch", flags.defaultBranch],
    ["autoCopyFiles", flags.autoCopyFiles],
    ["hooks.checkout.pre", both(flags.preAdd, flags.preCheckout)],
    ["hooks.checkout.post", both(flags.postAdd, flags.postCheckout)],
    ["cleanThreshold", flags.cleanThreshold],
    ["autoClean", flags.autoClean && "true"],
    ["updateStrategy", flags.updateStrategy],
  ];
  return Object.fromEntries(
    words.flatMap(([key, given]) => given === undefined ? [] : [[key, parseSettingValue(key, [given].flat())]]),
  );
}
