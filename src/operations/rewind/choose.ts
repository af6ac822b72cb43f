// Which checkpoint a rewind goes back to. An agent usually works on after its accident, so the newest checkpoint is
// seldom the right one. The right one is the newest after which work disappeared that has not come back.

import { findWorktree, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { realPath } from "../../sys/files.ts";
import { didYouMean } from "../../sys/near_misses.ts";
import { resolve } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { changesAnything, isAmong, Planner } from "./plan.ts";
import { judgeTimeline, type Moment, momentsOf, readTimelines, type Timeline } from "./survey.ts";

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
    const near = didYouMean(query, all.map(({ name }) => name));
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

/** The newest checkpoint of a timeline that was followed by a loss, among the paths `only`, that is not made good. */
export async function findOpenLoss(repo: Repository, timeline: Timeline, only?: string[]): Promise<Moment | null> {
  const judge = await judgeTimeline(repo, timeline);
  for (const moment of momentsOf(timeline)) {
    const { stillLost } = await judge(moment.checkpoint);
    if (stillLost && (!only || stillLost.files.some(({ path }) => isAmong(path, only)))) return moment;
  }
  return null;
}

/** The newest loss of a worktree that something other than gw has deleted. */
export async function findLostWorktree(repo: Repository, all: Timeline[]): Promise<Moment | null> {
  for (const timeline of all.filter(({ worktree, inTrash, newest }) => !worktree && !inTrash && !newest.isRebuilt)) {
    const moment = await findOpenLoss(repo, timeline);
    if (moment) return moment;
  }
  return null;
}

/**
 * The checkpoint for a rewind that names no id. Without a `query` it is about the current worktree, or else about one
 * that has been deleted since that last changed.
 * @throws if no checkpoint would change anything.
 */
export async function chooseCheckpoint(
  repo: Repository,
  all: Timeline[],
  query: string | undefined,
  { only, asNew }: { only?: string[]; asNew?: boolean },
): Promise<Moment> {
  const timeline = query === undefined
    ? all.find(({ worktree }) => worktree?.current)
    : findTimelines(repo, all, query)[0];
  const loss = timeline && await findOpenLoss(repo, timeline, only);
  if (loss) return loss;
  const differing = timeline && await findDiffering(repo, timeline, only);
  const gone = query === undefined && !only ? await findLostWorktree(repo, all) : null;
  if (gone && gone.timeline.newest.seen >= (differing?.checkpoint.time ?? 0)) return gone;
  if (differing) return differing;
  if (timeline && asNew) return { timeline, checkpoint: timeline.newest };
  if (timeline) {
    const what = only ? `${listSome(only)} in '${timeline.name}'` : `'${timeline.name}'`;
    throw new GwError("not-found", `No checkpoint has anything that ${what} lacks.`, LIST);
  }
  const name = query ?? repo.worktrees.find(({ current }) => current)?.name;
  const others = listSome([...new Set(all.map((one) => one.name))]);
  const message = name && all.length
    ? `'${name}' has no checkpoint.`
    : all.length
    ? "This is no worktree."
    : "There is no checkpoint.";
  const hint = all[0]
    ? `There are checkpoints of ${others}. Name one, as in ${cmd`gw rewind ${all[0].name}`}.`
    : HOW_TO_TAKE;
  throw new GwError("not-found", message, hint);
}

async function findDiffering(repo: Repository, timeline: Timeline, only?: string[]): Promise<Moment | null> {
  const { worktree, series, newest } = timeline;
  if (!worktree) return { timeline, checkpoint: newest };
  const planner = await Planner.read(repo, worktree, series.id);
  for (const moment of momentsOf(timeline)) if (changesAnything(await planner.plan(moment, only))) return moment;
  return null;
}

/** A checkpoint with lost work of the worktree `name`, or else of the current one or of one that is gone. */
export async function findHelpful(repo: Repository, name: string | undefined): Promise<Moment | null> {
  const all = await readTimelines(repo);
  const timeline = all.find((one) =>
    name === undefined ? one.worktree?.current : [one.name, one.newest.branch].includes(name)
  );
  const loss = timeline && await findOpenLoss(repo, timeline);
  if (loss || name === undefined) return loss ?? await findLostWorktree(repo, all);
  return timeline && !timeline.worktree ? { timeline, checkpoint: timeline.newest } : null;
}
