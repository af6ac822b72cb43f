import { bestEffort, readLine } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";

/** The file in a worktree's git folder that names its series. */
const NAME_FILE = "gw-checkpoints";

export function readSeriesName(gitDir: string): string | null {
  return bestEffort(() => readLine(`${gitDir}/${NAME_FILE}`))?.match(/^[\w-]+$/)?.[0] ?? null;
}

export function writeSeriesName(gitDir: string, series: string): void {
  writeAtomic(`${gitDir}/${NAME_FILE}`, `${series}\n`);
}
