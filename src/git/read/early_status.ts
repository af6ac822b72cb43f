// A checkpoint waits mostly for `git status`, and gw takes about as long to load its own code. So the commands that
// must be quick start git first, and load the rest while it runs.

import { bestEffort, exists } from "../../sys/files.ts";
import { ancestors } from "../../sys/path.ts";
import { dotGitPathIn } from "../storage/git_dir.ts";
import { readUncommitted, type Uncommitted } from "./uncommitted.ts";

export interface EarlyStatus {
  top: string;
  /** When git was started. */
  time: number;
  status: Promise<Uncommitted>;
}

/** Undefined if `folder` is in no checkout. */
export function startStatusEarly(folder: string): EarlyStatus | undefined {
  const top = [...ancestors(folder)].find((at) => bestEffort(() => exists(dotGitPathIn(at))));
  if (!top) return undefined;
  const [time, status] = [Date.now(), readUncommitted(top)];
  // If nothing comes to need the answer, its failure does not matter.
  status.catch(() => {});
  return { top, time, status };
}
