import { readStatus } from "../../git/read/status.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import { isReady, readWorktrees, type Worktree } from "../../repository/worktrees.ts";
import { takeCheckpoint } from "../../snapshots/checkpoints/take.ts";
import { RepositoryWatcher } from "../../status/watch.ts";
import { toFailure } from "../../sys/errors.ts";
import { pause } from "../../sys/interrupt.ts";
import { note, print, warn } from "../../ui/messages.ts";
import { describeLeftOut } from "../output/left_out.ts";
import { tidyIfDue } from "./checkpoint.ts";

/** Files have settled once none has changed for this long. */
const SETTLE_MS = 500;
/** Files that never settle, such as a log, must not keep the others from being kept. */
const LONGEST_WAIT_MS = 10_000;
/** How often it looks without an event: where the system refuses to send them, and in case it silently sends none. */
const [POLL_MS, RARELY_MS] = [5000, 60_000];
const TICK_MS = 100;

/** `gw checkpoint --watch`: keeps `only`, or else every worktree, until Ctrl-C. */
export async function watchAndKeep(workspace: Workspace, only: Worktree | null): Promise<void> {
  // The worktree may be deleted, and Deno cannot start a process from a deleted folder.
  Deno.chdir(workspace.root);
  /** The paths of the worktrees to look at again. Null stands for all. */
  let stale = new Set<string | null>([null]);
  let lastEvent = 0;
  using watcher = new RepositoryWatcher(workspace, (path) => {
    stale.add(path);
    lastEvent = performance.now();
  });
  const [ignored, told] = [new Map<string, string[] | undefined>(), new Map<string, string | null>()];
  const tellOnce = ({ path }: Worktree, message: string | null, hint?: string): void => {
    if (message && told.get(path) !== message) warn(message, hint);
    told.set(path, message);
  };
  note(
    `Taking a checkpoint of ${
      only ? `'${only.name}'` : "each worktree"
    } whenever its files have settled. Ctrl-C ends that.`,
  );

  for (let isFirst = true;; isFirst = false) {
    const changed = stale;
    stale = new Set();
    const worktrees = (await readWorktrees(workspace)).filter(isReady)
      .filter(({ path, gitDir }) => !only || path === only.path || gitDir === only.gitDir);
    const due = worktrees.filter(({ path }) => changed.has(null) || changed.has(path));
    // Watching comes before looking, so that no change falls between the two. Ignored files are kept, so they count.
    for (const { path } of due) {
      ignored.set(
        path,
        (await readStatus(path).catch((error) => void toFailure(error)))?.ignored.filter((one) => one.endsWith("/")),
      );
    }
    watcher.follow(worktrees.map((one) => ({ ...one, ignored: ignored.get(one.path) })));
    for (const worktree of due) {
      try {
        const taken = await takeCheckpoint(workspace, worktree);
        tellOnce(worktree, describeLeftOut(taken));
        if (taken.created || isFirst) print(`${taken.id}  ${worktree.name}`);
        await tidyIfDue(workspace, [taken]);
      } catch (error) {
        const { message, hint } = toFailure(error);
        if (isReady(worktree)) tellOnce(worktree, `'${worktree.name}': ${message}`, hint);
      }
    }

    await waitUntil(() => stale.size > 0, watcher.isComplete ? RARELY_MS : POLL_MS);
    if (!stale.size) stale.add(null);
    await waitUntil(() => performance.now() - lastEvent >= SETTLE_MS, LONGEST_WAIT_MS);
  }
}

async function waitUntil(isOver: () => boolean, mostMilliseconds: number): Promise<void> {
  for (const end = performance.now() + mostMilliseconds; !isOver() && performance.now() < end;) await pause(TICK_MS);
}
