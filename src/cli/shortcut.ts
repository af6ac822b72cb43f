import { changeDirectory } from "./commands/cd.ts";
import { showRoot } from "./commands/root.ts";
import { complete } from "./completion/complete.ts";
import { invocation } from "./invocation.ts";

/** The flags that a shortcut knows, each with what the command graph would make of it. */
const FLAGS = {
  "--no-fetch": { fetch: false },
  "--no-cd": { cd: false },
  "--fast": { fast: true },
  "--dry-run": { dryRun: true },
  "--rebase": { rebase: true },
  "--force": { force: true },
  "-f": { force: true },
  "-d": { deleteBranch: true },
} as const;

type Flags =
  & { fetch?: false; cd?: false }
  & Partial<Record<"fast" | "dryRun" | "rebase" | "force" | "deleteBranch", true>>;

/**
 * A shortcut: the numbers of arguments and the flags that it accepts, and a call of the same function that the command
 * graph would call.
 */
type Shortcut = [
  words: number[],
  flags: (keyof typeof FLAGS)[],
  run: (words: string[], flags: Flags) => unknown,
];

const SHORTCUTS = new Map<string, Shortcut>([
  ["cd", [[1], [], ([word]) => changeDirectory(word)]],
  ["root", [[0], [], showRoot]],
  ["add", [
    [1],
    ["--no-fetch", "--no-cd"],
    async ([name], flags) =>
      (await withGit(import("./commands/add.ts"), flags.fetch === false)).add(name, undefined, flags),
  ]],
  ["list", [[0], ["--fast"], async (_, flags) => (await withGit(import("./commands/list.ts"), true)).list(flags)]],
  ["update", [
    [0],
    ["--rebase", "--no-fetch"],
    async (_, flags) => (await withGit(import("./commands/update.ts"), flags.fetch === false)).update(flags),
  ]],
  ["remove", [
    [0, 1],
    ["--force", "-f", "-d"],
    async (names, flags) => (await withGit(import("./commands/remove.ts"))).remove(names, flags),
  ]],
  ["checkpoint", [[0], [], takeCheckpointHere]],
  ["clean", [[0], ["--dry-run"], async (_, flags) => (await withGit(import("./commands/clean.ts"))).clean(flags)]],
]);

const ALIASES = new Map([["go", "cd"], ["ls", "list"], ["rm", "remove"]]);

/**
 * Runs the commonest command lines without loading the command graph, which can take as long as starting Deno.
 * Gives false for any other line.
 */
export async function takeShortcut([command = "", ...rest]: string[]): Promise<boolean> {
  if (command === "__complete") return await complete(rest).then(() => true);
  if (command === "agent" && rest.join() === "event") {
    return await (await import("./flows/agent_hook.ts")).answerHook().then(() => true);
  }
  const [counts = [], known = [], run] = SHORTCUTS.get(ALIASES.get(command) ?? command) ?? [];
  const words = rest.filter((arg) => !/^-./.test(arg));
  const given = known.filter((flag) => rest.includes(flag));
  if (!run || !counts.includes(words.length) || words.length + given.length !== rest.length) return false;
  await run(words, Object.assign({}, ...given.map((flag) => FLAGS[flag])));
  return true;
}

async function takeCheckpointHere(): Promise<void> {
  const early = (await import("../git/read/early_status.ts")).startStatusEarly(invocation.cwd);
  const [{ checkpoint }, { hasWorktreeNamed }] = await withGit(
    Promise.all([import("./commands/checkpoint.ts"), import("./newer_commands.ts")]),
    true,
  );
  if (await hasWorktreeNamed("checkpoint", invocation.cwd)) {
    await (await import("./parse.ts")).parseAndRun(["checkpoint"]);
  } else await checkpoint(undefined, {}, early);
}

async function withGit<T>(command: Promise<T>, offline = false): Promise<T> {
  (await import("./prepare_for_git.ts")).prepareForGit({ offline });
  return await command;
}
