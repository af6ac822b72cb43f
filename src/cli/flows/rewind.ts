import {
  chooseCheckpoint,
  type Chosen,
  findCheckpoint,
  findOpenLosses,
  findTimelines,
  scopeOf,
} from "../../operations/rewind/choose.ts";
import { rewindIntoNew } from "../../operations/rewind/rebuild.ts";
import { rewindInPlace, type Rewound } from "../../operations/rewind/rewind.ts";
import { listCheckpoints } from "../../operations/rewind/still_lost.ts";
import { type Moment, readTimelines, type Timeline } from "../../operations/rewind/timelines.ts";
import type { Repository } from "../../repository/repository.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { realPath } from "../../sys/files.ts";
import { basename, dirname, isAbsolute, isWithin, join, relative, resolve } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { note, print, printPath, success, warn } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { invocation, respond } from "../invocation.ts";
import { leaveFor } from "../move_shell.ts";
import { openToChange } from "../open.ts";
import { describeLoss, describeRewound, describeWayBack } from "../output/checkpoints.ts";
import { requireTerminal } from "../prompts/consent.ts";
import { tellLeftOut } from "./checkpoint.ts";
import { equipForAgents, openToCreate } from "./create.ts";
import { leaveCurrentFolder } from "./remove.ts";

interface RewindFlags {
  interactive?: true;
  as?: string;
  cd: boolean;
  dryRun?: true;
}

/** `gw rewind`: chooses a checkpoint, rewinds, and says what has come back and what has not. */
export async function rewindAndTell(name: string | undefined, paths: string[], flags: RewindFlags): Promise<void> {
  const { as, cd, dryRun = false } = flags;
  if (flags.interactive) requireTerminal("Choose one from `gw rewind --list`, and give its id.");
  let repo = await openToChange({ tolerant: true, dryRun });
  const all = await readTimelines(repo);
  const { moment, choice } = await choose(repo, all, name, paths, flags);
  const { timeline } = moment;
  const only = pathsIn(timeline, paths);
  const before = repo.worktrees;
  const isInPlace = timeline.worktree !== null && as === undefined;
  if (!isInPlace) repo = await openToCreate({ dryRun: flags.dryRun });
  // The rewind may move the shell's folder to the trash.
  leaveCurrentFolder(repo);
  if (isInPlace && choice && !choice.stillLost && !only) {
    note("No work is known to have disappeared, so this is the newest checkpoint that differs from now.");
  }
  const result = isInPlace
    ? await rewindInPlace(repo, moment, { ...choice ? scopeOf(choice, only) : { only }, dryRun })
    : await rewindIntoNew(repo, moment, { as, only, dryRun });

  const lines = describeRewound(result, dryRun);
  if (!lines) note(`'${result.worktree}' already has all that the checkpoint ${result.id} has.`);
  else {
    if (!dryRun) success(lines.join("\n"));
    else if (!display.json) print(...lines);
    tellWhatIsMissing(result, timeline);
    // The rewind is done, so a failure to look further must not make it seem otherwise.
    if (!only && as === undefined) await tellOfOtherLoss(repo, result, dryRun).catch(toFailure);
    if (!dryRun) note(describeWayBack(result));
  }
  if (result.rebuilt && !dryRun) {
    await equipForAgents(repo, result.path);
    if (cd) leaveFor(repo.workspace, before, result.path);
  }
  respond({ ...result, dryRun }, () => result.rebuilt && !dryRun && printPath(result.path));
}

/** `choice` is there if gw has chosen, and not the user. */
async function choose(
  repo: Repository,
  all: Timeline[],
  name: string | undefined,
  paths: string[],
  { interactive, as }: RewindFlags,
): Promise<{ moment: Moment; choice?: Chosen }> {
  const named = name !== undefined && findCheckpoint(repo, all, name);
  if (named) return { moment: named };
  const own = name === undefined ? all.filter(({ worktree }) => worktree?.current) : findTimelines(repo, all, name);
  const only = own[0] ? pathsIn(own[0], paths) : paths.length ? paths : undefined;
  // A worktree that is gone cannot be the current one, so the picker offers it everywhere.
  const offered = name === undefined && !paths.length ? [...own, ...all.filter(({ worktree }) => !worktree)] : own;
  if (!interactive || !offered.length) {
    const choice = await chooseCheckpoint(repo, all, name, { only, asNew: as !== undefined });
    return { moment: choice, choice };
  }
  const { pickCheckpoint } = await import("../prompts/choose_checkpoint.ts");
  return { moment: await pickCheckpoint(repo, await listCheckpoints(repo, offered), only) };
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

function tellWhatIsMissing(result: Rewound, { inTrash }: Timeline): void {
  const { id, worktree, interrupted, underWay, spared } = result;
  tellLeftOut(result);
  if (underWay) {
    const hint = `For all of it, finish or abort that, then run ${cmd`gw rewind ${id}`}.`;
    warn(`'${worktree}' is still ${underWay}, so only what was uncommitted at the checkpoint comes back.`, hint);
  } else if (interrupted) {
    warn(`'${worktree}' was ${interrupted} then. The files and the index come back, but git does not resume that.`);
  }
  if (spared.length) {
    note(`What has been committed since stays in ${listSome(spared)}. ${cmd`gw rewind ${id}`} takes that back too.`);
  }
  if (inTrash) note(`The trash has the whole worktree as it was removed: ${cmd`gw undo ${inTrash}`}.`);
}

/** The newest loss may be a scratch file that the agent meant to delete, so the user must hear of the next. */
async function tellOfOtherLoss(repo: Repository, { id, path }: Rewound, dryRun: boolean): Promise<void> {
  const timeline = (await readTimelines(repo)).find(({ worktree }) => worktree?.path === path);
  const other = timeline && (await findOpenLosses(repo, timeline)).find(({ checkpoint }) => checkpoint.id !== id);
  if (!other?.stillLost) return;
  const command = cmd`gw rewind ${dryRun ? other.checkpoint.id : other.timeline.name}`;
  note(`Also lost, after another checkpoint: ${describeLoss(other.stillLost)}. ${command} brings that back.`);
}
