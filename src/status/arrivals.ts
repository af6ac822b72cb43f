import type { CommitGraph } from "../git/read/commit_graph.ts";
import { cluesInCommit, type Diff, diffOf, fillIn, type Work } from "./work.ts";

/** A commit of the targets. */
export interface Arrival extends Diff {
  place: number;
  time: number;
}

/** The arrivals after a piece of work's fork that have one of `clues`, newest first. */
export type FindArrivals = (work: Work, clues: string[]) => Arrival[];

/** How many commits the first look reads in all, and at least for each piece of work. */
const [NEAR_IN_ALL, NEAR_EACH] = [3000, 100];
/** How many of a work's files are checked for a trace of it. */
const FILES_CHECKED = 5;

/** Reads the commits in which work usually lands: those that follow its fork, and those that follow its last commit. */
export async function readNearArrivals(
  cwd: string,
  graph: CommitGraph,
  works: Work[],
): Promise<{ find: FindArrivals; isAllFor(work: Work): boolean }> {
  const { line } = graph;
  const count = Math.max(NEAR_EACH, Math.floor(NEAR_IN_ALL / works.length));
  const places = new Set<number>();
  for (const { fork, tip } of works) {
    let later = fork + 1;
    while ((line[later]?.time ?? Infinity) < tip.time) later++;
    for (const start of [fork + 1, later]) {
      for (let place = start; place < Math.min(start + count, line.length); place++) places.add(place);
    }
  }
  let lastUnread = line.length - 1;
  while (places.has(lastUnread)) lastUnread--;
  return { find: await index(cwd, arrivalsAt(graph, [...places])), isAllFor: ({ fork }) => fork >= lastUnread };
}

/** Reads every later commit that touches the files of `works`, unless a file shows that its work is not there now. */
export async function readFarArrivals(
  cwd: string,
  graph: CommitGraph,
  works: Work[],
  targets: string[],
): Promise<FindArrivals> {
  const filesOf = ({ net }: Work): string[] => [...net.changes.keys()];
  const checks = works.map((work) => ({
    work,
    files: filesOf(work).slice(0, FILES_CHECKED),
    sinceFork: targets.map((id): Diff => ({ id, base: work.net.base, changes: new Map() })),
  }));
  await fillIn(cwd, checks.flatMap(({ sinceFork }) => sinceFork), checks.flatMap(({ files }) => files));
  const traced = checks
    .filter(({ files, sinceFork }) => sinceFork.some(({ changes }) => files.every((file) => changes.has(file))))
    .map(({ work }) => work);
  const start = Math.min(graph.line.length, ...traced.map(({ fork }) => fork + 1));
  const later = arrivalsAt(graph, Array.from({ length: graph.line.length - start }, (_, offset) => start + offset));
  await fillIn(cwd, later, [...new Set(traced.flatMap(filesOf))]);
  const find = await index(cwd, later.filter(({ changes }) => changes.size));
  return (work, clues) => traced.includes(work) ? find(work, clues) : [];
}

function arrivalsAt({ line }: CommitGraph, places: number[]): Arrival[] {
  return places.flatMap((place) => {
    const commit = line[place];
    return commit ? diffOf(commit).map((diff) => ({ ...diff, place, time: commit.time })) : [];
  });
}

async function index(cwd: string, arrivals: Arrival[]): Promise<FindArrivals> {
  await fillIn(cwd, arrivals);
  const byClue = new Map<string, Arrival[]>();
  for (const arrival of arrivals) {
    for (const clue of cluesInCommit(arrival)) byClue.get(clue)?.push(arrival) ?? byClue.set(clue, [arrival]);
  }
  return ({ fork }, clues) =>
    [...new Set(clues.flatMap((clue) => byClue.get(clue) ?? []))]
      .filter(({ place }) => place > fork).sort((a, b) => b.place - a.place);
}
