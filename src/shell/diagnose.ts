import { bestEffort, exists, readFolder, readText } from "../sys/files.ts";
import { dirname, homeFolder, join } from "../sys/path.ts";
import { blockLabels, findBlock } from "./marked_block.ts";
import {
  bashLoginFiles,
  fishFolder,
  functionFile,
  nuFolder,
  pwshFolder,
  rcFile,
  type Shell,
  shellNamed,
  zshFolder,
} from "./shells.ts";

/** What keeps gw from moving the user's shell: no integration, or an alias that hides it. */
export function diagnoseShell(): { message: string; hint: string }[] {
  const shell = shellNamed(Deno.env.get("SHELL") ?? "");
  if (!shell) return [];
  const text = personalFiles(shell).map((path) => bestEffort(() => readText(path)) ?? "").join("\n");
  const names = [...new Set(blockLabels(text))].flatMap((label) => label.match(/^function (.+)/)?.[1] ?? [])
    .filter((name) => exists(functionFile(shell, name)));
  const byHand = /^[^#\n]*\bshell-init\b/m.test(text) ||
    (/^[^#\n]*\.gw\/shell\/gw\./m.test(text) && exists(functionFile(shell, "gw")));
  if (names.length || byHand || Deno.env.get("GW_CD_FILE")) {
    return names.flatMap((name) =>
      findAliases(shell, name).filter(({ shadows }) => shadows).map((alias) => describeAlias(alias, name))
    );
  }
  const absent = {
    message: `The shell function is not installed for ${shell}, so gw cannot move your shell.`,
    hint: "Run `gw install-shell`, then open a new terminal.",
  };
  return [absent, ...findAliases(shell, "gw").map((alias) => describeAlias({ ...alias, shadows: true }, "gw"))];
}

/** An alias, an abbreviation or another function that has the name of gw's function. */
export interface Alias {
  path: string;
  line: number;
  /** It is defined after gw's block, so it wins. */
  shadows: boolean;
}

/** The files in which people define aliases, in the order that they are usually read. */
function personalFiles(shell: Shell): string[] {
  const within = (folder: string, ...names: string[]): string[] => names.map((name) => join(folder, name));
  if (shell === "bash") {
    return [...within(homeFolder(), ".aliases", ".bash_aliases"), rcFile(shell), ...bashLoginFiles()];
  }
  if (shell === "zsh") {
    return within(zshFolder(), ".zshenv", ".zprofile", ".aliases", ".zsh_aliases", ".zshrc", ".zlogin");
  }
  if (shell === "pwsh") return [join(pwshFolder(), "profile.ps1"), rcFile(shell)];
  const folder = dirname(rcFile(shell));
  const snippets = readFolder(folder).map(({ name }) => join(folder, name)).filter((path) =>
    path.endsWith(`.${shell}`)
  );
  return shell === "nu"
    ? [...within(nuFolder(), "env.nu", "config.nu"), ...snippets.sort()]
    : [join(fishFolder(), "functions/gw.fish"), ...snippets.sort(), join(fishFolder(), "config.fish")];
}

export function findAliases(shell: Shell, name: string): Alias[] {
  const alias = `((export )?(alias|def)|abbr|(Set|New)-Alias)\\s+(-\\S*\\s+)*["']?${name}["']?[=\\s]`;
  const definition = new RegExp(
    `^([^#]*[;&|{]|\\s*then)?\\s*(${alias}|function\\s+${name}(?![\\w-])|${name}\\s*\\(\\))`,
    shell === "pwsh" ? "i" : "",
  );
  const aliases: Alias[] = [];
  let afterBlock = false;
  for (const path of personalFiles(shell)) {
    const text = bestEffort(() => readText(path)) ?? "";
    const block = findBlock(text, `function ${name}`);
    const blockLine = block && text.slice(0, block.start).split("\n").length;
    text.split("\n").forEach((code, index) => {
      if (definition.test(code)) {
        aliases.push({ path, line: index + 1, shadows: blockLine ? index >= blockLine : afterBlock });
      }
    });
    afterBlock ||= block !== null;
  }
  return aliases;
}

export function describeAlias({ path, line, shadows }: Alias, name: string): { message: string; hint: string } {
  return {
    message: `${path}:${line} defines '${name}' too, ${shadows ? "which hides" : "and is replaced by"} gw's function.`,
    hint: "Delete or rename that alias, or give the function another name: `gw install-shell --name <name>`.",
  };
}
