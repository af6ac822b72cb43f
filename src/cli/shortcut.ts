import { changeDirectory } from "./commands/cd.ts";
import { showRoot } from "./commands/root.ts";

/**
 * Runs the commonest command lines without loading the command graph, which can take as long as starting Deno.
 * Each calls the very function that the graph would. Gives false for any other line.
 */
export async function takeShortcut(args: string[]): Promise<boolean> {
  const [command, ...rest] = args;
  const word = rest.length === 1 && !/^-./.test(rest[0] ?? "") ? rest[0] : undefined;
  if (command === "cd" && word) await changeDirectory(word);
  else if (command === "root" && !rest.length) showRoot();
  else if (command === "__complete") await (await import("./completion/complete.ts")).complete(rest);
  else return false;
  return true;
}
