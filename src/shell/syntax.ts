import { homeFolder, isWithin, relative } from "../sys/path.ts";
import type { Shell } from "./shells.ts";

/** `text` as one word that Nushell or PowerShell reads back unchanged. */
export function quoteText(shell: string, text: string): string {
  // PowerShell takes curly quotes for straight ones.
  return shell === "pwsh" ? `'${text.replace(/['\u2018-\u201b]/g, "$&$&")}'` : `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Written from the home folder where it can be, so that the file can be shared between machines. */
export function quotePath(shell: Shell, path: string): string {
  const inHome = isWithin(homeFolder(), path);
  const rest = inHome ? `/${relative(homeFolder(), path)}` : path;
  if (shell === "nu" || shell === "pwsh") {
    const word = quoteText(shell, rest);
    if (!inHome) return word;
    return shell === "nu" ? `(("~" | path expand --no-symlink) + ${word})` : `($HOME + ${word})`;
  }
  return `"${inHome ? "$HOME" : ""}${rest.replace(shell === "fish" ? /["$\\]/g : /["$\\`]/g, "\\$&")}"`;
}

/** The line that puts `folder` on the PATH, first or `last`, unless it is there. */
export function pathLine(shell: Shell, folder: string, last: boolean): string {
  const word = quotePath(shell, folder);
  const around = (path: string): string[] => last ? [path, word] : [word, path];
  switch (shell) {
    case "fish":
      return `contains -- ${word} $PATH; or set -gx PATH ${around("$PATH").join(" ")}`;
    case "nu":
      return `if ${word} not-in $env.PATH { $env.PATH = $env.PATH | ${last ? "append" : "prepend"} ${word} }`;
    case "pwsh":
      return `if (($env:PATH -split ':') -cnotcontains ${word}) { $env:PATH = ${
        around("$env:PATH").join(" + ':' + ")
      } }`;
    default:
      return `case ":$PATH:" in *:${word}:*) ;; *) export PATH=${around('"$PATH"').join(":")} ;; esac`;
  }
}

/**
 * The line that loads `file`, if it still exists. In Nushell the line skips `file` if the file `rather` exists, since
 * `file` would hide the definitions in `rather`.
 */
export function sourceLine(shell: Shell, file: string, rather?: string): string {
  const word = quotePath(shell, file);
  switch (shell) {
    case "fish":
      return `if test -f ${word}; source ${word}; end`;
    case "nu": {
      const unless = rather ? ` and not (${quotePath(shell, rather)} | path exists)` : "";
      return `source (if (${word} | path exists)${unless} { ${word} } else { null })`;
    }
    case "pwsh":
      return `if ([IO.File]::Exists(${word})) { . ${word} }`;
    default:
      return `if [ -f ${word} ]; then . ${word}; fi`;
  }
}
