import { bestEffort } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { readTextFile } from "../../sys/text_file.ts";
import { shellQuote } from "../../sys/words.ts";
import type { Project } from "./types.ts";

/** A command as gw's hook, or why it cannot be one. */
export type Command = { command: string } | { reason: string };

/** Why gw would run another tool's command differently than it was written, or null. */
export function placeholderClash(command: string, { placeholders }: Project): string | null {
  const clash = placeholders.find((name) => new RegExp(`(?<![\${])\\{${name}\\}`).test(command));
  return clash ? `gw would replace {${clash}} in it` : null;
}

/** gw runs hooks with `sh`, which on many systems lacks these. */
const BASH_ONLY =
  /(^|[\s;&|(])(source|pushd|popd|shopt|declare|\[\[|echo -e)\s|&>|<<<|<\(|pipefail|\$\{\w+(\/|:\d)|\{[^\s{}]*,[^\s{}]*\}/;
/** Where `npm run`, `make` and `just` find the commands that they run. */
const TASK_FILES = ["package.json", "Makefile", "justfile"];

/** A command that its tool runs in bash, with those of the tool's `variables` that it or its script mentions. */
export function fromBash(command: string, variables: Record<string, string | null>, project: Project): Command {
  const clash = placeholderClash(command, project);
  if (clash) return { reason: clash };
  const read = (file: string): string => bestEffort(() => readTextFile(join(project.folder, file))?.text) ?? "";
  const withScripts = (text: string): string =>
    [text, ...(text.match(/(?<=')\.\/[^']+|(?<![\w./-])[\w./-]+\.\w+|\.\/[\w./-]+/g) ?? []).map(read)].join("\n");
  const tasks = /\b(run|make|just|yarn|pnpm)\b/.test(command) ? TASK_FILES.map(read).map(withScripts) : [];
  const reached = [withScripts(command), ...tasks].join("\n");
  const used = Object.entries(variables).filter(([name]) => new RegExp(`\\b${name}\\b`).test(reached));
  const unknown = used.find(([, value]) => value === null);
  if (unknown) return { reason: `gw has no value for $${unknown[0]} here` };
  const exports = used.length ? `export ${used.map(([name, value]) => `${name}=${value}`).join(" ")}; ` : "";
  return { command: exports + (BASH_ONLY.test(command) ? `bash -c ${shellQuote(command)}` : command) };
}

export function show(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
