import { howToLoad, requireShell } from "../../../shell/shells.ts";
import { printRaw } from "../../../ui/messages.ts";
import { declare, fullName, type Parent } from "../../declare.ts";
import { respond } from "../../invocation.ts";

/** Declares `completion` under `parent`, which is either gw itself or `gw repos`. */
export function declareCompletion(parent: Parent): void {
  const line = `${fullName(parent)} completion`;
  const completion = declare(parent, "completion", {
    group: parent.parent ? undefined : "Set up",
    summary: "Print or install Tab completion",
    description: "Print Tab completion for a shell. The function from `gw install-shell` already includes it.",
    examples: [[`eval "$(${line} bash)"`, "turn on completion in this bash"]],
    completes: ["shells"],
  })
    .argument("[shell]", "bash, zsh, fish, nu or pwsh", "bash")
    .action(async (named) => {
      const shell = requireShell(named, "completion");
      const script = (await import("../../../shell/script.ts")).completionScript(shell);
      respond({ shell, script }, () => printRaw(script));
    });

  declare(completion, "install", {
    summary: "Install Tab completion without the function",
    description: "Install Tab completion without the shell function. `gw install-shell --remove` uninstalls it.",
    examples: [[`${line} install zsh`, "turn on completion in every new zsh"]],
    completes: ["shells"],
  })
    .argument("[shell]", "bash, zsh, fish, nu or pwsh; by default the one that $SHELL names")
    .option("-n, --dry-run", "show which files would change")
    .action(async (named, { dryRun = false }) => {
      const shell = requireShell(named, "completion install");
      const { planCompletionInstall } = await import("../../../shell/install.ts");
      const { changeFiles } = await import("./change_files.ts");
      changeFiles(planCompletionInstall(shell), dryRun, {
        done: `Installed completion for ${shell}. ${howToLoad(shell)}`,
        unchanged: `Completion is already installed for ${shell}.`,
      });
    });
}
