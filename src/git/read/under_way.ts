import { exists, readLine } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { askGit, fields, git } from "../run.ts";
import { resolveCommit } from "./refs.ts";

/** A merge or a rebase that has stopped. What git has not written down is null. */
export interface UnderWay {
  action: "merge" | "rebase";
  /** What is being merged, or rebased onto. */
  commit: string | null;
  /** Where HEAD was. */
  from: string | null;
  message: string | null;
}

export async function readUnderWay(path: string, gitDir: string): Promise<UnderWay | null> {
  const read = (file: string): string | null => readLine(join(gitDir, file)) || null;
  if (exists(join(gitDir, "rebase-merge"))) {
    return { action: "rebase", commit: read("rebase-merge/onto"), from: read("rebase-merge/orig-head"), message: null };
  }
  const commit = read("MERGE_HEAD");
  return commit
    ? { action: "merge", commit, from: await resolveCommit(path, "HEAD"), message: read("MERGE_MSG") }
    : null;
}

/** What git's latest merge wrote to the files, with its conflict markers. */
export function mergedTree(path: string): Promise<string | null> {
  return askGit(path, ["rev-parse", "--verify", "--quiet", "AUTO_MERGE^{tree}"]);
}

/** The files that were in conflict and have been marked as resolved. */
export async function resolvedFiles(path: string): Promise<string[]> {
  return fields(await git(path, ["ls-files", "--resolve-undo", "-z"]), "\0").map((line) =>
    line.replace(/^[^\t]*\t/, "")
  );
}
