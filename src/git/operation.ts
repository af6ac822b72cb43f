import { exists, readFolder } from "../sys/files.ts";
import { join } from "../sys/path.ts";

export type Operation = "rebasing" | "applying" | "merging" | "cherry-picking" | "reverting" | "bisecting";

const OPERATION_MARKS: [string, Operation][] = [
  ["rebase-merge", "rebasing"],
  ["rebase-apply/applying", "applying"],
  ["rebase-apply", "rebasing"],
  ["MERGE_HEAD", "merging"],
  ["CHERRY_PICK_HEAD", "cherry-picking"],
  ["REVERT_HEAD", "reverting"],
  ["sequencer", "cherry-picking"],
  ["BISECT_LOG", "bisecting"],
];

/** The operation that is under way in the worktree with this git folder. */
export function operationUnderWay(gitDir: string): Operation | null {
  // One listing, since Deno takes longer over each file that is not there.
  const names = readFolder(gitDir).map(({ name }) => name);
  const isThere = (file: string): boolean => names.some((name) => file.startsWith(name)) && exists(join(gitDir, file));
  return OPERATION_MARKS.find(([file]) => isThere(file))?.[1] ?? null;
}
