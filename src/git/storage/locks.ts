// What a git leaves when it is killed while it writes.
import { bestEffort, exists, readFolder } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";
import { commonDirOf } from "./format.ts";

/** The lock files that are there now: a checkout's and these refs' `own`, and those `shared` by the whole repository. */
export function findLocks(gitDir: string, refs: string[]): { own: string[]; shared: string[] } {
  const commonDir = commonDirOf(gitDir);
  const present = (folder: string, names: string[]): string[] => names.map((name) => join(folder, name)).filter(exists);
  const locks = (names: string[]): string[] => names.map((name) => `${name}.lock`);
  // Any write may go on to compact a reftable, and locks each table for that.
  const tableLocks = [...new Set([gitDir, commonDir])].map((folder) => join(folder, "reftable")).flatMap((folder) =>
    present(folder, readFolder(folder).map(({ name }) => name).filter((name) => name.endsWith(".ref.lock")))
  );
  return {
    own: [
      ...present(gitDir, locks(["index", "HEAD", "ORIG_HEAD", "AUTO_MERGE", "reftable/tables.list"])),
      ...present(commonDir, locks(refs)),
    ],
    shared: [
      ...present(commonDir, [...locks(["packed-refs", "config", "reftable/tables.list"]), "packed-refs.new"]),
      ...tableLocks,
    ],
  };
}

/** Gives `ref` the reflog that `git branch --move` had set aside, if any. */
export function reclaimRenamedLog(commonDir: string, ref: string): void {
  const [aside, log] = [join(commonDir, "logs/refs/.tmp-renamed-log"), join(commonDir, "logs", ref)];
  if (!exists(aside)) return;
  bestEffort(() => (Deno.mkdirSync(dirname(log), { recursive: true }), Deno.renameSync(aside, log)));
}
