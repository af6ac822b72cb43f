// What the translators share: the form of their result, and how another tool's command becomes a hook.

import { bestEffort } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { readTextFile } from "../../sys/text_file.ts";
import { shellQuote } from "../../sys/words.ts";
import type { HookKey } from "../schema.ts";

export type ImportedKey = HookKey | "autoCopyFiles" | "copyExclude";

/** What another tool's file comes to in gw. */
export interface Translation {
  /** `from` is the other tool's name for it. */
  taken: { from: string; key: ImportedKey; value: string }[];
  skipped: { from: string; value: string; reason: string }[];
  /** Where what was taken behaves differently. */
  notes: string[];
}

/** What a translation needs to know about the project and about gw's hooks. */
export interface Project {
  /** The worktree that holds the file. */
  folder: string;
  /** The placeholder text by which a hook names the default branch's worktree; null if there is none. */
  home: string | null;
  /** The names that gw replaces in a hook. */
  placeholders: string[];
}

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

/**
 * Translates a command that the other tool runs in bash. Those of the tool's `variables` that the command, or a script
 * that it calls, mentions are exported in front of it.
 */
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
