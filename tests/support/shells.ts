import type { Shell } from "../../src/shell/shells.ts";
import type { Tree } from "./repo.ts";
import type { Sandbox } from "./sandbox.ts";
import { Terminal } from "./terminal.ts";

export { SHELLS } from "../../src/shell/shells.ts";

/** A real shell in which gw's function is defined. */
export class ShellUser {
  private constructor(readonly sandbox: Sandbox, readonly shell: Shell) {}

  /** Runs `gw install-shell`, after start-up files that set the prompt to `$` and go on with `rc`. */
  static async install(sandbox: Sandbox, shell: Shell, rc = "") {
    const home = sandbox.folder("home");
    if (shell === "fish") {
      await home.write(
        ".config/fish/config.fish",
        [
          "set fish_greeting; set fish_autosuggestion_enabled 0; function fish_prompt; echo '$ '; end",
          rc,
        ].join("\n"),
      );
      // Otherwise fish reads every man page in the background.
      await home.write(".local/share/fish/generated_completions/.keep");
    } else await home.write(`.${shell}rc`, `PS1='$ '\n${rc}\n`);
    if (shell === "zsh") await home.write(".zshenv", "unsetopt global_rcs\n");
    await home.ok("install-shell", shell);
    return new ShellUser(sandbox, shell);
  }

  /** Picks the spelling for this shell. */
  say(sh: string, fish: string) {
    return this.shell === "fish" ? fish : sh;
  }

  /** A command line for a shell without start-up files, which runs `before`, loads the function and runs `script`. */
  command(script: string, before = "") {
    const flags = { bash: ["--norc"], zsh: ["-f"], fish: ["--no-config"] }[this.shell];
    return [this.shell, ...flags, "-c", `${before}\nsource ~/.gw/shell/gw.${this.shell}\n${script}`];
  }

  run(at: Tree, script: string, before = "") {
    return this.sandbox.run(this.command(script, before), { cwd: at.path });
  }

  /** The lines that `script` prints. It must succeed. */
  async lines(at: Tree, script: string, before = "") {
    return (await this.run(at, script, before)).expect(0).text.split("\n");
  }

  terminal(at: Tree) {
    return Terminal.open(this.sandbox, { cwd: at.path, columns: 160, command: [this.shell, "-i"] });
  }
}
