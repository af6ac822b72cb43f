import { requireShell, SHELLS } from "../../../shell/shells.ts";
import { warn } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";

export function declareInstallShell(program: Parent): void {
  declare(program, "install-shell", {
    group: "Set up",
    summary: "Let gw move your shell",
    description: "Write the shell function, with completion, to ~/.gw/shell/, and add one marked block that loads " +
      "it to the shell's start-up file. Running it again changes nothing.",
    examples: [
      ["gw install-shell", "set up the shell that $SHELL names"],
      ["gw install-shell --name gw-dev --command '~/src/gw/dist/gw'", "add a second function for another build"],
      ["gw install-shell --remove", "take it all back, in every shell"],
    ],
    completes: ["shells"],
  })
    .argument("[shell]", "bash, zsh or fish; by default the one that $SHELL names")
    .option("--name <function>", "what to call the function; by default gw")
    .option("--command <command>", "the shell text that starts the program; by default gw")
    .option("--remove", "take back the functions and the completion; a shell or --name narrows it")
    .option("-n, --dry-run", "show which files would change")
    .action(async (named, { name, command = "gw", remove, dryRun = false }) => {
      const { planInstall, planRemoval } = await import("../../../shell/install.ts");
      const { changeFiles } = await import("./change_files.ts");
      if (remove) {
        const shells = named === undefined ? SHELLS : [requireShell(named, "install-shell --remove")];
        return changeFiles(shells.flatMap((shell) => planRemoval(shell, name)), dryRun, {
          done: "Removed. Terminals that are open keep the function until they close.",
          unchanged: "There is nothing to remove.",
        });
      }
      const shell = requireShell(named, "install-shell");
      name ??= "gw";
      changeFiles(planInstall(shell, { name, command }), dryRun, {
        done: `Installed '${name}' for ${shell}. Open a new terminal, or run \`exec ${shell}\`.`,
        unchanged: `'${name}' is already installed for ${shell}.`,
      });
      const { describeAlias, findAliases } = await import("../../../shell/aliases.ts");
      for (const alias of findAliases(shell, name)) {
        const { message, hint } = describeAlias(alias, name);
        warn(message, hint);
      }
    });
}
