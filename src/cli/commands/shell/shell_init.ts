import { requireShell } from "../../../shell/shells.ts";
import { printRaw } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { respond } from "../../invocation.ts";

export function declareShellInit(program: Parent): void {
  declare(program, "shell-init", {
    group: "Set up",
    summary: "Print the shell function",
    description: "Print the shell function that lets gw change your folder, with Tab completion. Most people want " +
      "`gw install-shell`, which saves it to a file so that new terminals start faster.",
    examples: [
      ['eval "$(gw shell-init bash)"', "define the function in this bash"],
      ["gw shell-init fish | source", "the same in fish"],
      ["gw shell-init pwsh | Out-String | Invoke-Expression", "the same in PowerShell"],
    ],
    completes: ["shells"],
  })
    .argument("[shell]", "bash, zsh, fish, nu or pwsh; by default the one that $SHELL names")
    .option("--name <function>", "what to call the function; by default gw")
    .option("--command <command>", "the command that the function runs; by default gw")
    .action(async (named, { name = "gw", command = "gw" }) => {
      const shell = requireShell(named, "shell-init");
      const script = (await import("../../../shell/script.ts")).initScript(shell, { name, command });
      respond({ shell, script }, () => printRaw(script));
    });
}
