import { findTimelines, HOW_TO_TAKE } from "../../operations/rewind/choose.ts";
import { listCheckpoints } from "../../operations/rewind/still_lost.ts";
import { readTimelines } from "../../operations/rewind/timelines.ts";
import { GwError } from "../../sys/errors.ts";
import { cmd } from "../../sys/words.ts";
import { expireCheckpoints } from "../../transaction/trash/inventory.ts";
import { note, printRaw } from "../../ui/messages.ts";
import { tableForStdout } from "../../ui/table.ts";
import { declare, type Parent } from "../declare.ts";
import { rewindAndTell } from "../flows/rewind.ts";
import { invocation, respond } from "../invocation.ts";
import { open } from "../open.ts";
import { CHECKPOINT_COLUMNS, checkpointCells, checkpointJson } from "../output/checkpoints.ts";

export function declareRewind(program: Parent): void {
  const command = declare(program, "rewind", {
    group: "Take back",
    summary: "Get back what any program has destroyed",
    description: "Give a worktree back what a checkpoint has: by default the newest after which work disappeared. " +
      "Later commits and new files stay, and a file that is replaced goes to the trash. A worktree that is gone is rebuilt.",
    examples: [
      ["gw rewind", "get back what a git reset --hard or a git clean took"],
      ["gw rewind --list", "see the checkpoints, and after which of them work disappeared"],
      ["gw rewind 3f9a01c2 -- src/app.ts", "get one file back from a chosen checkpoint"],
      ["gw rewind feat", "rebuild a worktree that was deleted"],
    ],
    completes: ["checkpoints", "files"],
  });
  command
    .argument("[name]", "a checkpoint's id, or a worktree; by default the current one")
    .argument("[paths...]", "after --: only these files and folders")
    .addOption(
      command.createOption("-l, --list", "list the checkpoints, newest first").conflicts(["interactive", "as"]),
    )
    .option("-i, --interactive", "pick a checkpoint, with a preview of the difference")
    .option("--as <name>", "put it into a new worktree of this name")
    .option("--no-cd", "leave the shell where it is")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action((first, rest, flags) => {
      // Commander drops the two dashes, and would take the first path for the name.
      const { args } = invocation;
      const paths = args.includes("--") ? args.slice(args.indexOf("--") + 1) : [];
      const words = first === undefined ? [] : [first, ...rest];
      const [name, ...more] = words.slice(0, words.length - paths.length);
      if (flags.list && (more.length || paths.length)) {
        throw new GwError("usage", "`--list` takes one worktree at most, and no paths.", "See `gw rewind --help`.");
      }
      if (more.length) {
        const hint = `Paths go after two dashes: ${cmd`gw rewind ${name ?? ""} -- ${more[0] ?? ""}`}.`;
        throw new GwError("usage", "There are too many arguments.", hint);
      }
      return flags.list ? list(name) : rewindAndTell(name, paths, flags);
    });
}

async function list(name: string | undefined): Promise<void> {
  const repo = await open({ tolerant: true });
  await expireCheckpoints(repo);
  const all = await readTimelines(repo);
  const listed = await listCheckpoints(repo, name === undefined ? all : findTimelines(repo, all, name));
  respond(listed.map(checkpointJson), () => {
    if (listed.length) printRaw(tableForStdout(CHECKPOINT_COLUMNS, listed.map(checkpointCells)));
    else note(`There is no checkpoint${name === undefined ? "" : " of that worktree"}. ${HOW_TO_TAKE}`);
  });
}
