import { attempt, exists, readText } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { fields, tryGit } from "./run.ts";

export interface ReflogEntry {
  /** Where the ref pointed afterwards. */
  commit: string;
  /** Seconds since 1970. */
  time: number;
  message: string;
}

/** The reflog of `ref` in `gitDir`, oldest first. It is read from its file unless the repository uses reftable. */
export async function readReflog(gitDir: string, ref: string): Promise<ReflogEntry[]> {
  const text = attempt(() => readText(`${gitDir}/logs/${ref}`));
  const isReftable = text === null && exists(join(gitDir, "reftable"));
  const walk = ["log", "--walk-reflogs", "--no-show-signature", "--date=unix", "--format=- %H %gd -%x09%gs", ref, "--"];
  const lines = isReftable ? fields((await tryGit(gitDir, walk)).stdout).reverse() : fields(text ?? "");
  return lines.flatMap((line) => {
    const [, commit, time, message = ""] = line.match(/^\S+ (\w+) [^\t]*?(\d+)\}? \S+(?:\t(.*))?$/) ?? [];
    return commit ? [{ commit, time: Number(time), message }] : [];
  });
}
