import { readChanges } from "../../git/read/changes.ts";
import type { Scratch } from "../../git/read/scratch.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { toFailure } from "../../sys/errors.ts";
import { isFolder } from "../../sys/files.ts";
import { allFinished, LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { ancestors, dirname, join } from "../../sys/path.ts";
import { findUnpushed } from "../commits.ts";
import { findForks } from "./forks.ts";
import { type Edits, NO_EDITS, openScratch, readEdits, startOf, writeWorkTree } from "./work.ts";

/** Two worktrees whose work would conflict if both landed. */
export interface Conflict {
  worktrees: [string, string];
  files: string[];
}

/** What one worktree would land. */
interface Work {
  worktree: Worktree;
  forkedAt: string;
  /** Its HEAD, and after `commitEdits` a commit on top of that with its edits. */
  tip: string;
  edits: Edits;
  /** What it changed since its fork. */
  paths: string[];
}

interface Pair {
  one: Work;
  other: Work;
  files: string[];
}

/**
 * Finds each pair of worktrees whose own work, committed or not, would conflict. Only pairs that touch a common path
 * are merged. Of a worktree whose files cannot be read, the commits are compared, and the reporter gets a warning.
 */
export async function findConflicts(repo: Repository): Promise<Conflict[]> {
  using scratch = openScratch(repo);
  const candidates = overlapping(await readWork(repo, scratch));
  await commitEdits(repo, scratch, [...new Set(candidates.flatMap(({ one, other }) => [one, other]))]);
  const merges = await scratch.merge(candidates.map(({ one, other }) => [one.tip, other.tip]));
  const pairs = candidates.map((pair, index) => ({ ...pair, files: merges[index]?.conflicts ?? [] }))
    .filter(({ files }) => files.length);
  await keepOwnConflicts(scratch, pairs);
  return pairs.filter(({ files }) => files.length)
    .map(({ one, other, files }) => ({ worktrees: [one.worktree.name, other.worktree.name], files }));
}

async function readWork(repo: Repository, scratch: Scratch): Promise<Work[]> {
  const readCommits = async () => {
    const forks = await findForks(repo, repo.worktrees);
    const { landings } = await findUnpushed(repo, forks.flatMap(({ head, ahead }) => head && ahead ? [head] : []), []);
    const work = (await mapParallel(forks, LOCAL_JOBS, async (fork) => {
      const { worktree, head, forkedAt, fault } = fork;
      if (fault) repo.reporter.warn(`'${worktree.name}' is left out: ${fault.message}`, fault.hint);
      if (!head || !forkedAt) return [];
      // Commits that were squashed or rebased into the default branch have landed already.
      return [{
        worktree,
        tip: head,
        forkedAt: landings.get(head) === "rewritten" ? head : await startOf(scratch, fork),
      }];
    })).flat();
    const paths = await pathsBetween(scratch, work.map(({ tip, forkedAt }) => [tip, forkedAt]));
    return work.map((one, index) => ({ ...one, paths: paths[index] ?? [] }));
  };
  const [committed, allEdits] = await allFinished([
    readCommits(),
    mapParallel(repo.worktrees, LOCAL_JOBS, async (worktree) => {
      const edits = await readEdits(scratch, worktree).catch((error) => warnUnread(repo, worktree, error));
      return [worktree, edits] as const;
    }).then((entries) => new Map(entries)),
  ]);
  return committed.map((one) => {
    const edits = allEdits.get(one.worktree) ?? NO_EDITS;
    return { ...one, edits, paths: [...new Set([...one.paths, ...edits.files])] };
  });
}

function warnUnread(repo: Repository, { name }: Worktree, error: unknown): null {
  const { message, hint } = toFailure(error);
  repo.reporter.warn(`Only the commits of '${name}' are compared, since its files cannot be read: ${message}`, hint);
  return null;
}

async function pathsBetween({ cwd, options }: Scratch, pairs: [string, string][]): Promise<string[][]> {
  const changes = await readChanges(cwd, pairs.map((pair) => pair.join(" ")), [], options);
  return changes.map((changed) => [...changed.keys()]);
}

/** The pairs that touch one path, or of which one touches a file in a folder that the other replaced or moved. */
function overlapping(all: Work[]): Pair[] {
  const owners = new Map<string, Work[]>();
  for (const work of all) {
    const gone = [...new Set(work.paths.map(dirname))].filter((folder) => !isFolder(join(work.worktree.path, folder)));
    for (const path of [...work.paths, ...gone]) owners.set(path, [...owners.get(path) ?? [], work]);
  }
  const neighbours = all.map(({ paths }) =>
    new Set(paths.flatMap((path) => [...ancestors(path)].flatMap((at) => at === "." ? [] : owners.get(at) ?? [])))
  );
  return all.flatMap((one, first) =>
    all.filter((other, second) => first < second && (neighbours[first]?.has(other) || neighbours[second]?.has(one)))
      .map((other) => ({ one, other, files: [] }))
  );
}

async function commitEdits(repo: Repository, scratch: Scratch, all: Work[]): Promise<void> {
  const edited = (await mapParallel(all.filter(({ edits }) => edits.files.length), LOCAL_JOBS, async (work) => {
    const { worktree, edits, tip } = work;
    const tree = await writeWorkTree(scratch, worktree, edits).catch((error) => warnUnread(repo, worktree, error));
    return tree ? [{ work, tree, parents: [tip] }] : [];
  })).flat();
  const commits = await scratch.commit(edited);
  edited.forEach(({ work }, index) => work.tip = commits[index] ?? work.tip);
}

/**
 * Where two worktrees forked at different commits, their merge also meets what lies between the forks. So each is
 * first merged with the other's fork, and only what then still conflicts, from both sides, is between the two.
 */
async function keepOwnConflicts(scratch: Scratch, pairs: Pair[]): Promise<void> {
  const apart = pairs.filter(({ one, other }) => one.forkedAt !== other.forkedAt);
  const between = await pathsBetween(scratch, apart.map(({ one, other }) => [one.forkedAt, other.forkedAt]));
  const trials = apart.filter(({ one, other, files }, index) => {
    const involved = new Set([...one.paths, ...other.paths, ...files]);
    return between[index]?.some((path) => involved.has(path));
  }).flatMap((pair) => [{ pair, from: pair.one, to: pair.other }, { pair, from: pair.other, to: pair.one }]);

  const parents = trials.map(({ from, to }): [string, string] => [from.tip, to.forkedAt]);
  const merged = await scratch.merge(parents);
  const level = await scratch.commit(merged.map(({ tree }, index) => ({ tree, parents: parents[index] ?? [] })));
  const results = await scratch.merge(trials.map(({ to }, index) => [level[index] ?? "", to.tip]));
  trials.forEach(({ pair }, index) =>
    pair.files = pair.files.filter((file) => results[index]?.conflicts.includes(file))
  );
}
