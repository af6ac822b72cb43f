import { requireShell } from "../../../shell/shells.ts";
import { printRaw } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { respond } from "../../invocation.ts";

export function declareShellInit(program: Parent): void {
  declare(program, "shell-init", {
    group: "Set up",
    summary: "Print the shell function",
    description: "Print the function through which gw moves your shell, with completion. `gw install-shell` saves " +
      "it to a file, which spares every new terminal a process.",
    examples: [
      ['eval "$(gw shell-init bash)"', "define the function in this bash"],
      ["gw shell-init fish | source", "the same in fish"],
    ],
    completes: ["shells"],
  })
    .argument("[shell]", "bash, zsh or fish; by default the one that $SHELL names")
    .option("--name <function>", "what to call the function; by default gw")
    .option("--command <command>", "the shell text that starts the program; by default gw")
    .action(async (named, { name = "gw", command = "gw" }) => {
      const shell = requireShell(named, "shell-init");
      const script = (await import("../../../shell/script.ts")).initScript(shell, { name, command });
      respond({ shell, script }, () => printRaw(script));
    });
}
