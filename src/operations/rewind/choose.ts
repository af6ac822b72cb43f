// Which checkpoint a rewind goes back to. An agent usually works on after its accident, so the newest checkpoint is
// seldom the right one. The right one is the newest after which work disappeared that has not come back.

import { findWorktree, type Repository } from "../../repository/repository.ts";
import { holdsWork, type Loss, pathsLost } from "../../snapshots/checkpoints/loss_record.ts";
import { contentsOf } from "../../snapshots/checkpoints/series.ts";
import { GwError } from "../../sys/errors.ts";
import { exists, realPath } from "../../sys/files.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { resolve } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { changesAnything, isAmong, Planner, type Scope } from "./plan.ts";
import { judgeTimeline, listCheckpoints } from "./still_lost.ts";
import { type Moment, momentsOf, readTimelines, type Timeline } from "./timelines.ts";

const LIST = "`gw rewind --list` shows the checkpoints.";
export const HOW_TO_TAKE =
  "`gw checkpoint` takes one, and after `gw agent install` your coding agent takes them itself.";

/**
 * The timelines of the worktrees that `query` names, the one that exists first.
 * @throws if no worktree has or had that name.
 */
export function findTimelines(repo: Repository, all: Timeline[], query: string): Timeline[] {
  const path = realPath(resolve(repo.workspace.cwd, query));
  const gone = all.filter((one) =>
    !one.worktree && ([one.name, one.newest.branch].includes(query) || one.path === path)
  );
  try {
    const worktree = findWorktree(repo, query);
    return [...all.filter((one) => one.worktree === worktree), ...gone];
  } catch (error) {
    if (!(error instanceof GwError) || error.code !== "not-found" || (query === "." && !gone.length)) throw error;
    if (gone.length) return gone;
    const isPath = all.some(({ series }) =>
      series.checkpoints.some(({ changes }) => changes.some(([path]) => path === query))
    );
    const near = isPath || exists(path)
      ? `A path goes after two dashes: ${cmd`gw rewind -- ${query}`}. `
      : didYouMean(query, all.map(({ name }) => name));
    throw new GwError("not-found", `No checkpoint or worktree is called '${query}'.`, near + LIST);
  }
}

/** The checkpoint whose id is `word`, or begins with it if no worktree has that name. */
export function findCheckpoint(repo: Repository, all: Timeline[], word: string): Moment | null {
  const moments = /^[0-9a-f]{4,}$/.test(word)
    ? all.flatMap(momentsOf).filter(({ checkpoint }) => checkpoint.id.startsWith(word))
    : [];
  const exact = moments.find(({ checkpoint }) => checkpoint.id === word);
  if (exact || [...repo.worktrees, ...all].some(({ name }) => name === word)) return exact ?? null;
  if (moments.length < 2) return moments[0] ?? null;
  const ids = listSome(moments.map(({ checkpoint }) => checkpoint.id));
  throw new GwError("ambiguous", `'${word}' could mean any of ${ids}.`, "Give the whole id.");
}

/** A checkpoint that gw has chosen. */
export interface Chosen extends Moment {
  /** What disappeared after it and is still missing. Null if it was chosen only because it differs. */
  stillLost: Loss | null;
}

/**
 * The checkpoints of a timeline that were followed by a loss, among the paths `only`, that is not made good. They are
 * the newest first, but a loss of nothing but committed files comes last.
 */
export async function findOpenLosses(repo: Repository, timeline: Timeline, only?: string[]): Promise<Chosen[]> {
  const open = (await listCheckpoints(repo, [timeline]))
    .filter(({ stillLost }) => stillLost && (!only || pathsLost(stillLost).some((path) => isAmong(path, only))));
  return open.sort((a, b) => Number(holdsWork(b.stillLost)) - Number(holdsWork(a.stillLost)));
}

/** The last checkpoint of the newest worktree that something other than gw has deleted with work in it. */
async function findLostWorktree(repo: Repository, all: Timeline[]): Promise<Chosen | null> {
  for (const timeline of all.filter(({ worktree }) => !worktree)) {
    const { newest: checkpoint, series } = timeline;
    const { stillLost } = await (await judgeTimeline(repo, timeline))(checkpoint);
    // Nearly every worktree has a copy of `.env`, also one that was finished with.
    const { paths } = contentsOf(series, checkpoint);
    if (stillLost?.commits || stillLost?.files.some(({ path }) => !paths.get(path)?.ignored)) {
      return { timeline, checkpoint, stillLost };
    }
  }
  return null;
}

/**
 * The checkpoint for a rewind that names no id. Without a `query` it is about the current worktree, or if nothing is
 * lost there, about one that has been deleted.
 * @throws if no checkpoint would change anything.
 */
export async function chooseCheckpoint(
  repo: Repository,
  all: Timeline[],
  query: string | undefined,
  { only, asNew }: { only?: string[]; asNew?: boolean },
): Promise<Chosen> {
  const timeline = query === undefined
    ? all.find(({ worktree }) => worktree?.current)
    : findTimelines(repo, all, query)[0];
  const findGone = async () => query === undefined && !only ? await findLostWorktree(repo, all) : null;
  if (!timeline) return await findGone() ?? Promise.reject(noCheckpoint(repo, all, query));
  const { worktree, series, newest, name } = timeline;
  const last = { timeline, checkpoint: newest, stillLost: null };
  if (!worktree) return last;

  const planner = await Planner.read(repo, worktree, series.id);
  const firstThatHelps = async (choices: Chosen[]): Promise<Chosen | undefined> => {
    for (const choice of choices) if (changesAnything(await planner.plan(choice, scopeOf(choice, only)))) return choice;
  };
  const moments = momentsOf(timeline);
  const chosen = await firstThatHelps(await findOpenLosses(repo, timeline, only)) ?? await findGone() ??
    await firstThatHelps(
      (only ? moments : withoutRewoundOver(moments)).map((moment) => ({ ...moment, stillLost: null })),
    );
  if (chosen || asNew) return chosen ?? last;
  const leftOut = [
    ...new Set(
      series.checkpoints.flatMap(({ changes }) => changes).filter(([path, state]) =>
        state?.leftOut && (!only || isAmong(path, only))
      ).map(([path]) => path),
    ),
  ];
  const message = only
    ? `No checkpoint of '${name}' has another version of ${listSome(only)}.`
    : `No checkpoint has anything that '${name}' lacks.`;
  throw new GwError("not-found", message + (leftOut.length ? ` They leave out ${listSome(leftOut)}.` : ""), LIST);
}

/**
 * Leaves out the checkpoints that a rewind has gone back over, so that a second rewind does not undo the first. If that
 * one mended a loss, all that is older lacks the mended work too. `moments` are the newest first.
 */
function withoutRewoundOver(moments: Moment[]): Moment[] {
  const remaining: Moment[] = [];
  let skipsTo: string | null = null;
  for (const moment of moments) {
    const { id, rewoundTo, loss } = moment.checkpoint;
    if (skipsTo === id && loss) break;
    if (skipsTo !== null && skipsTo !== id) continue;
    remaining.push(moment);
    skipsTo = rewoundTo;
  }
  return remaining;
}

/** A rewind that is to mend a loss spares what has been committed since. Naming the paths or the id asks for all. */
export function scopeOf({ stillLost }: Chosen, only: string[] | undefined): Scope {
  return only ? { only } : { lostPaths: stillLost ? pathsLost(stillLost) : undefined };
}

function noCheckpoint(repo: Repository, all: Timeline[], query: string | undefined): GwError {
  if (!all[0]) return new GwError("not-found", "There is no checkpoint.", HOW_TO_TAKE);
  const name = query ?? repo.worktrees.find(({ current }) => current)?.name;
  const others = listSome([...new Set(all.map((one) => one.name))]);
  const hint = `There are checkpoints of ${others}. Name one, as in ${cmd`gw rewind ${all[0].name}`}.`;
  return new GwError("not-found", name ? `'${name}' has no checkpoint.` : "This folder is not in a worktree.", hint);
}

/** A checkpoint with lost work of the worktree `name`, or else of the current one or of one that is gone. */
export async function findHelpful(repo: Repository, name: string | undefined): Promise<Moment | null> {
  const all = await readTimelines(repo);
  const timeline = all.find((one) =>
    name === undefined ? one.worktree?.current : [one.name, one.newest.branch].includes(name)
  );
  if (timeline && !timeline.worktree) return { timeline, checkpoint: timeline.newest };
  const [loss] = timeline ? await findOpenLosses(repo, timeline) : [];
  return loss ?? (name === undefined ? await findLostWorktree(repo, all) : null);
}
