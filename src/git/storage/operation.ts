import { exists, readFolder, readLine, readText } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { readReftable } from "./reftable.ts";

export type GitOperation = "rebasing" | "applying" | "merging" | "cherry-picking" | "reverting" | "bisecting";

const OPERATION_MARKS: [string, GitOperation][] = [
  ["rebase-merge", "rebasing"],
  ["rebase-apply/applying", "applying"],
  ["rebase-apply", "rebasing"],
  ["MERGE_HEAD", "merging"],
  ["CHERRY_PICK_HEAD", "cherry-picking"],
  ["REVERT_HEAD", "reverting"],
  ["sequencer", "cherry-picking"],
  ["BISECT_LOG", "bisecting"],
];

/**
 * The operation that is under way in the worktree with this git folder.
 * @throws if its refs are damaged.
 */
export function operationUnderWay(gitDir: string): GitOperation | null {
  // One listing, since Deno takes longer over each file that is not there.
  const names = readFolder(gitDir).map(({ name }) => name);
  const refs = names.includes("reftable") ? readReftable(gitDir, "refs/") : null;
  const isThere = (file: string): boolean =>
    refs?.has(file) || (names.some((name) => file.startsWith(name)) && exists(join(gitDir, file)));
  const [mark, operation = null] = OPERATION_MARKS.find(([file]) => isThere(file)) ?? [];
  // Between two commits of a series, only the list of those that are left tells which kind it is.
  return mark === "sequencer" && readText(join(gitDir, "sequencer/todo"))?.startsWith("revert")
    ? "reverting"
    : operation;
}

/** The stash commit in which a merge or a rebase that is under way has set edits aside, or null. */
export function autostashOf(gitDir: string): string | null {
  const files = ["MERGE_AUTOSTASH", "rebase-merge/autostash", "rebase-apply/autostash"];
  return files.map((file) => readLine(join(gitDir, file))).find(Boolean) ??
    readReftable(gitDir, "refs/").get("MERGE_AUTOSTASH") ?? null;
}

/** The operation under way in a worktree, if it is one during which git will not rename that worktree's branch. */
export function blocksRenaming(gitDir: string): "rebasing" | "bisecting" | null {
  const underWay = operationUnderWay(gitDir);
  return underWay === "rebasing" || underWay === "bisecting" ? underWay : null;
}
