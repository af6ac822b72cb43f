// Only types come from commander here, so that a command's file can be loaded without it.
import type { Command, CommandUnknownOpts } from "@commander-js/extra-typings";

/** What a command is declared on: the program, or a command that has subcommands. */
export type Parent = CommandUnknownOpts;

/** The headings of `gw --help`, in order. */
export const GROUPS = [
  "Everyday",
  "Create",
  "Go",
  "Compare",
  "Keep current",
  "Finish",
  "Take back",
  "Maintain",
  "Set up",
  "Projects",
] as const;

/** What Tab offers for a command's arguments. */
export type Candidates =
  | "worktrees"
  | "removable-worktrees"
  | "locked-worktrees"
  | "unlocked-worktrees"
  | "branches"
  | "local-branches"
  | "branches-without-worktree"
  | "refs"
  | "remotes"
  | "trash"
  | "checkpoints"
  | "hooks"
  | "sub-repositories"
  | "settings"
  | "written-settings"
  | "setting-values"
  | "shells"
  | "files"
  | "folders";

/** What help, the manual and completion know about a command, beyond its arguments and options. */
export interface Documentation {
  /** Subcommands and hidden commands have none. */
  group?: typeof GROUPS[number];
  /** One short line. */
  summary: string;
  /** A paragraph for the command's own help. */
  description?: string;
  examples: [commandLine: string, meaning: string][];
  /** By position. An argument that has no entry goes by its name, such as `branch`; null offers nothing. */
  completes?: (Candidates | null)[];
  /** Left out of help, the manual and completion. */
  hidden?: boolean;
}

const documentation = new WeakMap<object, Documentation>();

/** Adds a command to the graph. Chain its arguments, options and action onto the result. */
export function declare(parent: Parent, name: string, docs: Documentation): Command {
  const command = parent.command(name, { hidden: docs.hidden }) as unknown as Command;
  documentation.set(command, docs);
  return command.summary(docs.summary).description(docs.description ?? `${docs.summary}.`);
}

export function documentationOf(command: CommandUnknownOpts): Documentation | undefined {
  return documentation.get(command);
}

/** `command` and all the commands below it. */
export function allCommands(command: CommandUnknownOpts): CommandUnknownOpts[] {
  return [command, ...command.commands.flatMap(allCommands)];
}

/** `gw repos status`. */
export function fullName(command: CommandUnknownOpts): string {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}
