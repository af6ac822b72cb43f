import { changeDirectory } from "./commands/cd.ts";
import { showRoot } from "./commands/root.ts";
import { complete } from "./completion/complete.ts";

const list = () => withGit(import("./commands/list.ts"));
const remove = () => withGit(import("./commands/remove.ts"));

/** By the shape of the command line. Each calls the very function that the command graph would. */
const SHORTCUTS: Record<string, (word: string) => void | Promise<void>> = {
  "cd <word>": changeDirectory,
  "root": showRoot,
  "add <word>": async (name) => (await withGit(import("./commands/add.ts"))).add(name, undefined, {}),
  "list": async () => (await list()).list({}),
  "list --fast": async () => (await list()).list({ fast: true }),
  "remove": async () => (await remove()).remove([], {}),
  "remove <word>": async (name) => (await remove()).remove([name], {}),
  "clean --dry-run": async () => (await withGit(import("./commands/clean.ts"))).clean({ dryRun: true }),
};

const ALIASES = new Map([["go", "cd"], ["ls", "list"], ["rm", "remove"]]);

/**
 * Runs the commonest command lines without loading the command graph, which can take as long as starting Deno.
 * Gives false for any other line.
 */
export async function takeShortcut([command = "", ...rest]: string[]): Promise<boolean> {
  const shape = [ALIASES.get(command) ?? command, ...rest.map((arg) => /^-./.test(arg) ? arg : "<word>")].join(" ");
  if (command === "__complete") await complete(rest);
  else if (command.includes(" ") || !Object.hasOwn(SHORTCUTS, shape)) return false;
  else await SHORTCUTS[shape]?.(rest[0] ?? "");
  return true;
}

async function withGit<T>(command: Promise<T>): Promise<T> {
  (await import("./prepare_for_git.ts")).prepareForGit();
  return await command;
}
