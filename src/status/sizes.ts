import { dotGitPathIn } from "../git/storage/git_dir.ts";
import { statePath } from "../git/storage/workspace.ts";
import type { Repository } from "../repository/repository.ts";
import { isReady } from "../repository/worktrees.ts";
import { DiskMeter } from "../sys/disk_usage.ts";
import { toFailure } from "../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { join } from "../sys/path.ts";
import { inspectFiles } from "./files.ts";
import { findRebuildable } from "./rebuildable.ts";

/** In bytes on the disk. */
export interface Size {
  size: number;
  /** The part of `size` that is in folders which can be rebuilt. */
  rebuildable: number;
}

/**
 * Measures the worktrees at `paths`, without git's folder and other worktrees inside them, and then gw's own folder. A
 * file with several hard links counts for the first that has it, so the figures add up to what the disk holds.
 */
export async function measureWorktrees(
  repo: Repository,
  paths: string[],
): Promise<{ sizes: Map<string, Size>; store: number }> {
  const ready = repo.worktrees.filter((one) => paths.includes(one.path) && isReady(one));
  // If git cannot read a worktree, its row says so already.
  const statuses = await mapParallel(
    ready,
    LOCAL_JOBS,
    ({ path, gitDir }) => inspectFiles(path, gitDir).catch((error) => void toFailure(error)),
  );
  const meter = new DiskMeter();
  const sizes = new Map(paths.map((path) => [path, { size: 0, rebuildable: 0 }]));
  for (const [index, { path }] of ready.entries()) {
    repo.reporter.progress("Measuring", index, ready.length);
    const parts = findRebuildable(path, statuses[index]?.ignored ?? []).flatMap(({ parts }) => parts).map((part) =>
      join(path, part)
    );
    const others = repo.worktrees.map((one) => one.path).filter((other) => other !== path);
    const own = await meter.measure([path], new Set([dotGitPathIn(path), ...others, ...parts]));
    const rebuildable = await meter.measure(parts);
    sizes.set(path, { size: own + rebuildable, rebuildable });
  }
  repo.reporter.progress("Measuring", 1, 1);
  return { sizes, store: await meter.measure([statePath(repo.workspace)]) };
}
