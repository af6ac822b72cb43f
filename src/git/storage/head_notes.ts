import { bestEffort, exists, readText } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { readRawHead } from "./head.ts";

/**
 * A shell cannot read a reftable, so each of these git folders gets a file `gw-head`: its HEAD, then the names of the
 * tables that say so. Git never changes a table or reuses a name, so the note holds for as long as the list is the same.
 */
export function noteHeads(commonDir: string, gitDirs: string[]): void {
  if (!exists(`${commonDir}/reftable`)) return;
  for (const gitDir of gitDirs) {
    bestEffort(() => {
      // The list is read first: if git moves on meanwhile, the note is out of date, but never wrong.
      const tables = readText(`${gitDir}/reftable/tables.list`);
      if (!tables || readText(`${gitDir}/gw-head`)?.replace(/^.*\n/, "") === tables) return;
      const head = readRawHead(gitDir);
      if (head) writeAtomic(`${gitDir}/gw-head`, `${head}\n${tables}`);
    });
  }
}
