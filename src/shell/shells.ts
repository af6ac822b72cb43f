import { GwError } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { basename, folderFrom, homeFolder, join } from "../sys/path.ts";

export const SHELLS = ["bash", "zsh", "fish", "nu", "pwsh"] as const;
export type Shell = typeof SHELLS[number];

const OTHER_NAMES: Record<string, Shell> = { nushell: "nu", powershell: "pwsh" };

/** The shell that a name or a path such as `/bin/zsh` means, if gw supports it. */
export function shellNamed(name: string): Shell | undefined {
  const word = basename(name).toLowerCase().replace(/-([\d.]+|preview|lts)$/, "");
  return SHELLS.find((shell) => shell === word || shell === OTHER_NAMES[word]);
}

/**
 * The shell that was named, else the one in `$SHELL`.
 * @throws if gw does not support it.
 */
export function requireShell(named: string | undefined, command: string): Shell {
  const name = named ?? Deno.env.get("SHELL") ?? "";
  const shell = shellNamed(name);
  if (shell) return shell;
  const message = name || named !== undefined
    ? `The shell '${basename(name)}' is not supported.`
    : "SHELL is not set, so gw cannot tell which shell you use.";
  throw new GwError("usage", message, `gw supports ${SHELLS.join(", ")}. Name one: \`gw ${command} bash\`.`);
}

/** How the user gets what has just been installed. */
export function howToLoad(shell: Shell): string {
  return `Open a new terminal, or run \`${shell === "pwsh" ? ". $PROFILE" : `exec ${shell}`}\`.`;
}

export function zshFolder(): string {
  return folderFrom("ZDOTDIR", ".");
}

export function fishFolder(): string {
  return join(folderFrom("XDG_CONFIG_HOME", ".config"), "fish");
}

export function nuFolder(os: string = Deno.build.os): string {
  return join(folderFrom("XDG_CONFIG_HOME", os === "darwin" ? "Library/Application Support" : ".config"), "nushell");
}

export function pwshFolder(): string {
  return join(folderFrom("XDG_CONFIG_HOME", ".config"), "powershell");
}

/** Where the generated functions are kept. */
export function functionFolder(): string {
  return join(homeFolder(), ".gw/shell");
}

/** PowerShell loads no file of another ending. */
export function extensionOf(shell: Shell): string {
  return shell === "pwsh" ? ".ps1" : `.${shell}`;
}

export function functionFile(shell: Shell, name: string): string {
  return join(functionFolder(), name + extensionOf(shell));
}

/** The file that every interactive shell reads, and that gets gw's block. */
export function rcFile(shell: Shell): string {
  return {
    bash: join(homeFolder(), ".bashrc"),
    zsh: join(zshFolder(), ".zshrc"),
    fish: join(fishFolder(), "conf.d/gw.fish"),
    nu: join(nuFolder(), "autoload/gw.nu"),
    pwsh: join(pwshFolder(), "Microsoft.PowerShell_profile.ps1"),
  }[shell];
}

/** A login bash reads the first of these that exists, and no `.bashrc`. */
export function bashLoginFiles(): [string, ...string[]] {
  const home = homeFolder();
  return [join(home, ".bash_profile"), join(home, ".bash_login"), join(home, ".profile")];
}

/** The files that get a block. The terminals of macOS start login shells. */
export function startupFiles(shell: Shell, os: string = Deno.build.os): string[] {
  if (shell !== "bash" || os !== "darwin") return [rcFile(shell)];
  return [rcFile(shell), bashLoginFiles().find(exists) ?? bashLoginFiles()[0]];
}

export function completionFile(shell: Shell): string {
  if (shell === "zsh") return join(zshFolder(), ".zsh/completions/_gw");
  if (shell === "fish") return join(fishFolder(), "completions/gw.fish");
  if (shell !== "bash") return join(homeFolder(), ".gw/completions", `gw${extensionOf(shell)}`);
  const own = Deno.env.get("BASH_COMPLETION_USER_DIR")?.split(":")[0];
  return join(own || join(folderFrom("XDG_DATA_HOME", ".local/share"), "bash-completion"), "completions/gw");
}
