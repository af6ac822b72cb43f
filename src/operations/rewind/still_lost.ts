// What disappeared after each checkpoint, and which of that is still missing from the worktree as it is now.

import { readBlob } from "../../git/read/objects.ts";
import type { Repository } from "../../repository/repository.ts";
import { blobsOf, type Contents, LARGEST_FILE } from "../../snapshots/checkpoints/contents.ts";
import { findLoss, isMissing, workIn } from "../../snapshots/checkpoints/find_loss.ts";
import { blobFolder } from "../../snapshots/checkpoints/folder.ts";
import { isOnDisk, isOnNoBranch } from "../../snapshots/checkpoints/loss_or_commit.ts";
import { type Loss, openLossOf, unlessEmpty } from "../../snapshots/checkpoints/loss_record.ts";
import { type Checkpoint, contentsOf } from "../../snapshots/checkpoints/series.ts";
import { statFile } from "../../snapshots/disk.ts";
import { toFailure } from "../../sys/errors.ts";
import { bestEffort } from "../../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { type Moment, momentsOf, readPresent, type Timeline } from "./timelines.ts";

/** What disappeared after a checkpoint, and the part of it that has not come back. */
export interface Losses {
  lost: Loss | null;
  stillLost: Loss | null;
}

/** More changed files than this are not worth reading line by line. */
const MOST_COMPARED = 50;

/** Holds a timeline's checkpoints against its worktree, which it reads once. */
export async function judgeTimeline(
  repo: Repository,
  timeline: Timeline,
): Promise<(one: Checkpoint) => Promise<Losses>> {
  const { series, newest, worktree, inTrash } = timeline;
  // Nothing can be said of a worktree that git cannot read, and what the trash holds is not lost.
  const now = worktree &&
    await readPresent(repo.workspace, worktree, series.id).catch((error) => void toFailure(error));
  const sinceNewest = worktree
    ? now && await findLoss(worktree, contentsOf(series, newest), now)
    : !inTrash && await lossWithWorktree(repo, contentsOf(series, newest));
  return async (checkpoint) => {
    const lost = checkpoint === newest ? sinceNewest || null : checkpoint.loss;
    const open = openLossOf({ ...checkpoint, loss: lost });
    if (!open) return { lost, stillLost: null };
    const files = now ? await withoutReturned(repo, { timeline, checkpoint }, now, open.files) : open.files;
    const deleted = open.deleted.filter((path) => isMissing(now?.paths.get(path)));
    const commits = open.commits && checkpoint.head !== now?.head && await isOnNoBranch(repo.root, checkpoint);
    return { lost, stillLost: unlessEmpty({ files, deleted, commits }) };
  };
}

/**
 * Work is back if the worktree has that very content, or all its new lines, as after `git stash pop` onto a newer
 * commit.
 */
async function withoutReturned(
  repo: Repository,
  { timeline: { series, path: top }, checkpoint }: Moment,
  now: Contents,
  files: Loss["files"],
): Promise<Loss["files"]> {
  const missing = new Set<Loss["files"][number]>();
  for (const file of files) {
    const isListed = blobsOf(now.paths.get(file.path) ?? { file: null }).includes(file.blob);
    if (!isListed && !await isOnDisk(top, file)) missing.add(file);
  }
  const changed = [...missing].filter(({ path }) => {
    const info = statFile(`${top}/${path}`);
    return info?.isFile && info.size <= LARGEST_FILE;
  });
  if (!changed.length || changed.length > MOST_COMPARED) return [...missing];
  const { paths } = contentsOf(series, checkpoint);
  const linesOf = (bytes: Uint8Array | null): Set<string> =>
    new Set(new TextDecoder("latin1").decode(bytes ?? undefined).split(/\r?\n/));
  for await (const [blob, bytes] of blobFolder(repo.workspace).read(new Set(changed.map(({ blob }) => blob)))) {
    for (const file of changed.filter((one) => one.blob === blob)) {
      const committed = paths.get(file.path)?.committed;
      const base = committed ? await readBlob(repo.root, committed).catch((error) => (toFailure(error), null)) : null;
      const added = linesOf(bytes).difference(linesOf(base));
      if (added.size && added.isSubsetOf(linesOf(bestEffort(() => Deno.readFileSync(`${top}/${file.path}`))))) {
        missing.delete(file);
      }
    }
  }
  return [...missing];
}

/** The work that has gone with a whole worktree. */
export async function lossWithWorktree(repo: Repository, contents: Contents): Promise<Loss | null> {
  const files = [...contents.paths].flatMap(([path, state]) =>
    Object.values(workIn(path, state)).flatMap((blob) => blob ? { path, blob } : [])
  );
  return unlessEmpty({ files, deleted: [], commits: await isOnNoBranch(repo.root, contents) });
}

export type Listed = Moment & Losses;

/** All the checkpoints of these timelines, the newest first. */
export async function listCheckpoints(repo: Repository, timelines: Timeline[]): Promise<Listed[]> {
  const each = await mapParallel(timelines, LOCAL_JOBS, async (timeline) => {
    const judge = await judgeTimeline(repo, timeline);
    const listed: (Listed & { order: number })[] = [];
    let order = Infinity;
    for (const moment of momentsOf(timeline)) {
      // Within a worktree they keep their order, even if the clock has been set back.
      order = Math.min(order, moment.checkpoint.time);
      listed.push({ ...moment, ...await judge(moment.checkpoint), order });
    }
    return listed;
  });
  return each.flat().sort((a, b) => b.order - a.order);
}
