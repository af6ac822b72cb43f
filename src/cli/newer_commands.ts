import { findWorkspace } from "../repository/discover.ts";
import { readWorktreesLazily } from "../repository/worktrees.ts";
import { resolve } from "../sys/path.ts";
import { note } from "../ui/messages.ts";
import { invocation } from "./invocation.ts";

/** Commands whose names, in an earlier release, went to a worktree. Each has a line that always reaches the command. */
const NEWER_COMMANDS = new Map(["checkpoint", "rewind", "env", "setup"].map((name) => [name, `gw ${name} .`]));

/** The flags that `gw <name>` takes too. */
const GLOBAL_FLAG = /^(-q|-v|-C.*|--(json|no-interactive|quiet|verbose|no-color|no-hooks))$/s;

/** If such a command stands alone and a worktree has its name, gives the command line that goes there. */
export async function yieldToWorktree(args: string[]): Promise<string[]> {
  const isFolder = (at: number): boolean => args[at - 1] === "-C";
  const [word = "", ...more] = args.filter((arg, at) => !GLOBAL_FLAG.test(arg) && !isFolder(at));
  const line = NEWER_COMMANDS.get(word);
  if (!line || more.length) return args;
  const folders = args.flatMap((arg, at) => isFolder(at) ? arg : arg.match(/^-C(.+)/s)?.[1] ?? []);
  if (!await hasWorktreeNamed(word, resolve(invocation.cwd, ...folders))) return args;
  if (!args.includes("-q") && !args.includes("--quiet")) {
    note(`'${word}' is a worktree here. \`${line}\` runs the command.`);
  }
  return args.flatMap((arg, at) => arg === word && !isFolder(at) ? ["find", word] : arg);
}

export async function hasWorktreeNamed(word: string, cwd: string): Promise<boolean> {
  const workspace = findWorkspace(cwd);
  const worktrees = workspace ? await readWorktreesLazily(workspace) : [];
  return worktrees.some((one) => (one.name === word || one.branch === word) && !one.missing);
}
