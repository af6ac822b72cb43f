import type { Command } from "@commander-js/extra-typings";
import { parseSettingValue, type SettingChanges } from "../../config/edit.ts";
import { proposeSettings } from "../../config/propose.ts";
import type { SettingKey } from "../../config/schema.ts";
import { askText, chooseMany, chooseOne } from "../../ui/questions.ts";
import { answered } from "./consent.ts";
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
    .option("-s, --ssh-key <file>", "use this private key, now and later")
    .option("--no-submodules", "leave submodules empty")
    .option("-i, --interactive", "propose files to copy and an install command")
    .option("--auto-copy-files <files>", "copy these (a,b) into each new worktree", commaList)
    .option("--post-add <command>", "run this in each new worktree (also --post-checkout)", repeatable)
    .option("--pre-add <command>", "run this before making one (also --pre-checkout)", repeatable)
    .addOption(command.createOption("--post-checkout <command>").argParser(repeatable).hideHelp())
    .addOption(command.createOption("--pre-checkout <command>").argParser(repeatable).hideHelp())
    .option("--clean-threshold <days>", "the age at which auto-clean takes a worktree")
    .option("--auto-clean", "clean old worktrees after gw add, once a day")
    .addOption(
      command.createOption("--update-strategy <strategy>", "how gw update brings commits in").choices([
        "merge",
        "rebase",
      ]),
    )
    .option("--default-branch <branch>", "the branch that new ones start from") as unknown as Command<[], SetUpFlags>;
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

/** Asks for the settings that the flags left open, with what the worktree at `path` suggests. */
export async function askForSettings(
  path: string | undefined,
  given: SettingChanges,
  strategy: string,
): Promise<SettingChanges> {
  const { files, install } = path ? await proposeSettings(path) : { files: [], install: null };
  const changes = { ...given };
  if (!changes.autoCopyFiles) {
    const question = "Which files should each new worktree get?";
    const chosen = files.length
      ? answered(await chooseMany(question, files.map((file) => ({ value: file, label: file }))))
      : commaList(answered(await askText(`${question} (a,b or nothing)`)));
    if (chosen.length) changes.autoCopyFiles = chosen;
  }
  if (!changes["hooks.checkout.post"]) {
    const command = answered(await askText("Which command makes a new worktree ready? (or nothing)", install ?? ""));
    if (command) changes["hooks.checkout.post"] = [command];
  }
  const strategies = [...new Set([strategy, "merge", "rebase"])].map((value) => ({ value, label: value }));
  changes.updateStrategy ??= answered(await chooseOne("How should gw update bring commits in?", strategies));
  return changes;
}
