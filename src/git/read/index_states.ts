import { fields, git } from "../run.ts";
import { type INDEX_MARKS, isEmptyBlob, readIndex } from "../storage/index_file.ts";
import { emptyTreeId } from "./trees.ts";

/** All that the index says of one path. */
export interface IndexState {
  /** As `<mode> <object> <stage>`. A conflict has several, and a file that is only meant to be added has none. */
  entries: string[];
  mark?: typeof INDEX_MARKS[number];
}

export const NOT_IN_INDEX: IndexState = { entries: [] };

export async function readIndexStates(top: string): Promise<Map<string, IndexState>> {
  const states = new Map<string, IndexState>();
  const index = await readIndex(top);
  for (const { path, mode, object, stage, hidden } of index) {
    const entries = [...states.get(path)?.entries ?? [], `${mode} ${object} ${stage}`];
    states.set(path, { entries, mark: hidden ?? undefined });
  }
  // A file that is only meant to be added looks like an empty one, except to a diff that is told to leave it out.
  const empty = index.filter(({ object, stage }) => stage === 0 && isEmptyBlob(object));
  if (!empty.length) return states;
  const args = ["diff-index", "--cached", "--ita-invisible-in-index", "--name-only", "-z", await emptyTreeId(top)];
  const added = new Set(fields(await git(top, args), "\0"));
  for (const { path } of empty) if (!added.has(path)) states.set(path, { entries: [], mark: "intent-to-add" });
  return states;
}

export function isSameInIndex(one = NOT_IN_INDEX, other = NOT_IN_INDEX): boolean {
  return one.mark === other.mark && one.entries.join() === other.entries.join();
}
