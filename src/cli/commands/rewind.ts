import {
  chooseCheckpoint,
  findCheckpoint,
  findOpenLoss,
  findTimelines,
  HOW_TO_TAKE,
} from "../../operations/rewind/choose.ts";
import { rewindIntoNew } from "../../operations/rewind/rebuild.ts";
import { rewindInPlace, type Rewound } from "../../operations/rewind/rewind.ts";
import { listCheckpoints, type Moment, readTimelines, type Timeline } from "../../operations/rewind/survey.ts";
import type { Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { realPath } from "../../sys/files.ts";
import { basename, dirname, isAbsolute, isWithin, join, relative, resolve } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { expireCheckpoints } from "../../transaction/trash/inventory.ts";
import { note, print, printPath, printRaw, success, warn } from "../../ui/messages.ts";
import { tableForStdout } from "../../ui/table.ts";
import { declare, type Parent } from "../declare.ts";
import { tellLeftOut } from "../flows/checkpoint.ts";
import { equipForAgents, openToCreate } from "../flows/create.ts";
import { leaveCurrentFolder } from "../flows/remove.ts";
import { invocation, respond } from "../invocation.ts";
import { leaveFor } from "../move_shell.ts";
import { open, openToChange } from "../open.ts";
import {
  CHECKPOINT_COLUMNS,
  checkpointCells,
  checkpointJson,
  describeRewound,
  describeWayBack,
} from "../output/checkpoints.ts";
import { requireTerminal } from "../prompts/consent.ts";

interface RewindFlags {
  list?: true;
  interactive?: true;
  as?: string;
  cd: boolean;
  dryRun?: true;
}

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
      if (more.length || (flags.list && paths.length)) {
        const hint = flags.list
          ? "Name one worktree at most."
          : `Paths go after two dashes: ${cmd`gw rewind ${name ?? ""} -- ${more[0] ?? ""}`}.`;
        throw new GwError("usage", "There are too many arguments.", hint);
      }
      return flags.list ? list(name) : rewind(name, paths, flags);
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

async function rewind(name: string | undefined, paths: string[], flags: RewindFlags): Promise<void> {
  const { as, cd, dryRun = false } = flags;
  if (flags.interactive) requireTerminal("Choose one from `gw rewind --list`, and give its id.");
  let repo = await openToChange({ tolerant: true, dryRun });
  const all = await readTimelines(repo);
  const moment = await choose(repo, all, name, paths, flags);
  const { timeline } = moment;
  const only = pathsIn(timeline, paths);
  const before = repo.worktrees;
  const isInPlace = timeline.worktree !== null && as === undefined;
  if (!isInPlace) repo = await openToCreate({ dryRun: flags.dryRun });
  // The rewind may move the shell's folder to the trash.
  leaveCurrentFolder(repo);
  const result = await (isInPlace ? rewindInPlace : rewindIntoNew)(repo, moment, { as, only, dryRun });

  const lines = describeRewound(result, dryRun);
  if (!lines) note(`'${result.worktree}' already has all that the checkpoint ${result.id} has.`);
  else if (!dryRun) success(lines.join("\n"));
  if (lines) await tellWhatIsMissing(repo, result, timeline, { dryRun, isWhole: isInPlace || as === undefined, only });
  if (lines && !dryRun) note(describeWayBack(result));
  if (result.rebuilt && !dryRun) {
    await equipForAgents(repo, result.path);
    if (cd) leaveFor(repo.workspace, before, result.path);
  }
  respond({ ...result, dryRun }, () => {
    if (dryRun) print(...lines ?? []);
    else if (result.rebuilt) printPath(result.path);
  });
}

async function choose(
  repo: Repository,
  all: Timeline[],
  name: string | undefined,
  paths: string[],
  { interactive, as }: RewindFlags,
): Promise<Moment> {
  const named = name !== undefined && findCheckpoint(repo, all, name);
  if (named) return named;
  const own = name === undefined ? all.filter(({ worktree }) => worktree?.current) : findTimelines(repo, all, name);
  const only = own[0] && pathsIn(own[0], paths);
  // A worktree that is gone cannot be the current one, so the picker offers it everywhere.
  const offered = name === undefined && !paths.length ? [...own, ...all.filter(({ worktree }) => !worktree)] : own;
  if (!interactive || !offered.length) {
    return await chooseCheckpoint(repo, all, name, {
      only: only ?? (paths.length ? [] : undefined),
      asNew: as !== undefined,
    });
  }
  const { pickCheckpoint } = await import("../prompts/choose_checkpoint.ts");
  return await pickCheckpoint(repo, await listCheckpoints(repo, offered), only);
}

/** The paths from the worktree's top. From outside the worktree, a relative path counts from that top. */
function pathsIn({ name, path: top }: Timeline, typed: string[]): string[] | undefined {
  if (!typed.length) return undefined;
  const cwd = realPath(invocation.cwd);
  return typed.map((word) => {
    const absolute = resolve(cwd, word);
    // The path itself may be a symlink that is to come back.
    const real = join(realPath(dirname(absolute)), basename(absolute));
    const path = isWithin(top, real) || isWithin(top, cwd) || isAbsolute(word) ? real : resolve(top, word);
    if (isWithin(top, path)) return relative(top, path);
    throw new GwError("usage", `${word} is not in '${name}'.`, `Name a path below ${top}.`);
  });
}

async function tellWhatIsMissing(
  repo: Repository,
  result: Rewound,
  { inTrash }: Timeline,
  { dryRun, isWhole, only }: { dryRun: boolean; isWhole: boolean; only?: string[] },
): Promise<void> {
  tellLeftOut(result);
  if (result.interrupted) {
    warn(
      `'${result.worktree}' was ${result.interrupted} then. The files and the index come back, but git does not resume that.`,
    );
  }
  if (inTrash) note(`The trash has the whole worktree as it was removed: ${cmd`gw undo ${inTrash}`}.`);
  if (dryRun || only || !isWhole) return;
  const timeline = (await readTimelines(repo)).find(({ worktree }) => worktree?.path === result.path);
  const other = timeline && await findOpenLoss(repo, timeline);
  if (other) {
    note(
      `Work also disappeared after ${other.checkpoint.id}. ${cmd`gw rewind --dry-run ${other.checkpoint.id}`} shows what that has.`,
    );
  }
}
