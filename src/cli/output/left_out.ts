import type { Taken } from "../../snapshots/checkpoints/take.ts";
import { listSome } from "../../sys/words.ts";

const REASONS: Record<Taken["leftOut"][number]["reason"], string> = {
  "large-file": "over 20 MB",
  "many-files": "more than 10,000 files",
  "repository": "a repository of its own",
  "unreadable": "cannot be read",
  "over-cap": "no room under checkpointMegabytes",
};

/** Names what a checkpoint does not hold. Null if there is no such thing. */
export function describeLeftOut({ worktree, leftOut }: Pick<Taken, "worktree" | "leftOut">): string | null {
  const names = leftOut.map(({ path, reason }) => `${path} (${REASONS[reason]})`);
  return names.length ? `The checkpoint of '${worktree}' leaves out ${listSome(names, 20)}.` : null;
}
