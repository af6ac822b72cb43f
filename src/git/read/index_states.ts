import { readIndex } from "../storage/index_file.ts";

export const INDEX_MARKS = ["intent-to-add", "assume-unchanged", "skip-worktree"] as const;

/** All that the index says of one path. */
export interface IndexState {
  /** As `<mode> <object> <stage>`. A conflict has several, and a file that is only meant to be added has none. */
  entries: string[];
  mark?: typeof INDEX_MARKS[number];
}

export const NOT_IN_INDEX: IndexState = { entries: [] };

/** Only `git status` tells which files are `intentToAdd`. */
export async function readIndexStates(top: string, intentToAdd: string[]): Promise<Map<string, IndexState>> {
  const states = new Map<string, IndexState>();
  for (const { path, mode, object, stage, hidden } of await readIndex(top)) {
    const entries = [...states.get(path)?.entries ?? [], `${mode} ${object} ${stage}`];
    states.set(path, { entries, mark: hidden ?? undefined });
  }
  for (const path of intentToAdd) states.set(path, { entries: [], mark: "intent-to-add" });
  return states;
}

export function isSameInIndex(one = NOT_IN_INDEX, other = NOT_IN_INDEX): boolean {
  return one.mark === other.mark && one.entries.join() === other.entries.join();
}
