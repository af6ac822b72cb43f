import { deleteTree, exists, readLine } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { commonDirOf } from "./format.ts";
import { resolveCommit } from "./refs.ts";
import { git } from "./run.ts";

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

/** The locks that a killed git can leave on a checkout and its branch. */
export function checkoutLocks(gitDir: string, branch: string | null): string[] {
  const own = ["index", "HEAD", "ORIG_HEAD", "AUTO_MERGE", "reftable/tables.list"].map((name) => join(gitDir, name));
  const shared = branch === null ? [] : [join(commonDirOf(gitDir), "refs/heads", branch)];
  return [...own, ...shared].map((file) => `${file}.lock`).filter(exists);
}
