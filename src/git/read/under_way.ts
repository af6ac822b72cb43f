import { deleteTree, exists, readLine } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { resolveCommit } from "./refs.ts";
import { askGit, fields, git } from "../run.ts";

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

/** Forgets a merge or a rebase and the changes that it set aside. Unlike `--abort`, it touches no file. */
export async function forgetUnderWay(path: string, gitDir: string): Promise<void> {
  const input = ["MERGE_AUTOSTASH", "REBASE_HEAD", "CHERRY_PICK_HEAD"].map((name) => `delete ${name}\n`).join("");
  await git(path, ["update-ref", "--no-deref", "--stdin"], { input });
  await git(path, ["merge", "--quit"]);
  deleteTree(join(gitDir, "rebase-merge"));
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
