import { functionFile, type Shell } from "../../src/shell/shells.ts";
import { quoteText } from "../../src/shell/syntax.ts";
import { basename } from "../../src/sys/path.ts";
import { condaBin } from "./programs.ts";
import type { Tree } from "./repo.ts";
import type { Sandbox } from "./sandbox.ts";
import { Terminal } from "./terminal.ts";

export { SHELLS } from "../../src/shell/shells.ts";

/** The shells that the tests run, each with what it `needs`: a program, or conda-forge's build of one. */
export const BUILDS = {
  "bash": "bash",
  "bash-4.4": "bash=4.4.18",
  "zsh": "zsh",
  "fish": "fish",
  "nu": "nushell=0.111.0",
  "pwsh": "powershell=7.6.6",
};
export type Build = keyof typeof BUILDS;
export const ALL_BUILDS = Object.keys(BUILDS) as Build[];
/** Those whose function answers `gw cd` by itself. */
export const DIRECT_BUILDS: Build[] = ["bash", "bash-4.4", "zsh", "fish"];

/** Start-up files that set the prompt to `$`. */
const START_UP = {
  bash: [".bashrc", "PS1='$ '"],
  zsh: [".zshrc", "PS1='$ '"],
  fish: [
    ".config/fish/config.fish",
    "set fish_greeting; set fish_autosuggestion_enabled 0; function fish_prompt; echo '$ '; end",
  ],
  nu: [
    ".config/nushell/config.nu",
    "$env.config.show_banner = false; $env.config.hooks.display_output = null; $env.config.show_hints = false\n" +
    "$env.PROMPT_COMMAND = ''; $env.PROMPT_COMMAND_RIGHT = ''; $env.PROMPT_INDICATOR = '$ '",
  ],
  pwsh: [
    ".config/powershell/Microsoft.PowerShell_profile.ps1",
    "function prompt { '$ ' }\nif (Get-Module PSReadLine) { Set-PSReadLineOption -PredictionSource None -EditMode Emacs\n" +
    "Set-PSReadLineKeyHandler Tab MenuComplete }",
  ],
};

/** A real shell in which gw's function is defined. */
export class ShellUser {
  readonly shell: Shell;
  readonly program: string;

  private constructor(readonly sandbox: Sandbox, readonly build: Build) {
    this.shell = build.split("-")[0] as Shell;
    this.program = BUILDS[build].includes("=") ? `${condaBin(BUILDS[build])}/${this.shell}` : this.shell;
  }

  /** Runs `gw install-shell`, after start-up files that set the prompt to `$` and go on with `rc`. */
  static async install(sandbox: Sandbox, build: Build, rc = "") {
    const user = new ShellUser(sandbox, build);
    const home = sandbox.folder("home");
    Object.assign(sandbox.env, { POWERSHELL_TELEMETRY_OPTOUT: "1", POWERSHELL_UPDATECHECK: "Off" });
    // On macOS Nushell would look elsewhere.
    if (build === "nu") sandbox.env.XDG_CONFIG_HOME = home.at(".config").path;
    const [file, text] = START_UP[user.shell];
    await home.write(file, `${text}\n${rc}\n`);
    // Otherwise fish reads every man page in the background.
    if (build === "fish") await home.write(".local/share/fish/generated_completions/.keep");
    if (build === "zsh") await home.write(".zshenv", "unsetopt global_rcs\n");
    await home.ok("install-shell", user.shell);
    return user;
  }

  /** Picks the spelling for this shell. One that is left out is as in sh. */
  say(sh: string, fish = sh, nu = sh, pwsh = sh) {
    return { bash: sh, zsh: sh, fish, nu, pwsh }[this.shell];
  }

  /** `text` as one word. */
  quote(text: string) {
    const inFish = `'${text.replace(/['\\]/g, "\\$&")}'`;
    return this.say(`'${text.replaceAll("'", "'\\''")}'`, inFish, quoteText("nu", text), quoteText("pwsh", text));
  }

  /** Drops the output of `command`. */
  quietly(command: string) {
    return command + this.say(" >/dev/null", undefined, " | ignore");
  }

  /** Prints the shell's folder. */
  get pwd() {
    return this.say("pwd", "pwd", "print $env.PWD", "$PWD.Path");
  }

  /** Runs `command`, and prints its exit status. */
  withStatus(command: string) {
    const inNu = `try { ${command}; print 0 } catch {|error| print $error.exit_code }`;
    return this.say(`${command}; echo $?`, `${command}; echo $status`, inNu, `${command}; $LASTEXITCODE`);
  }

  /** A command line for a shell without start-up files, which runs `before`, loads the function and runs `script`. */
  command(script: string, before = "") {
    const flags = { bash: ["--norc"], zsh: ["-f"], fish: ["--no-config"], nu: ["-n"], pwsh: ["-NoProfile"] };
    const load = `${this.shell === "pwsh" ? "." : "source"} ~/.gw/shell/${basename(functionFile(this.shell, "gw"))}`;
    return [this.program, ...flags[this.shell], "-c", `${before}\n${load}\n${script}`];
  }

  run(at: Tree, script: string, before = "") {
    return this.sandbox.run(this.command(script, before), { cwd: at.path });
  }

  /** The lines that `script` prints. It must succeed. */
  async lines(at: Tree, script: string, before = "") {
    return (await this.run(at, script, before)).expect(0).text.split("\n");
  }

  async terminal(at: Tree) {
    const command = [this.program, this.shell === "pwsh" ? "-NoLogo" : "-i"];
    const terminal = await Terminal.open(this.sandbox, { cwd: at.path, columns: 160, command });
    await terminal.waitFor(/\$$/);
    return terminal;
  }
}
