import { bestEffort, exists, readText } from "../sys/files.ts";
import { describeAlias, findAliases, personalFiles } from "./aliases.ts";
import { blockLabels } from "./marked_block.ts";
import { functionFile, shellNamed } from "./shells.ts";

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
