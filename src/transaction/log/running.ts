// What the operations that are under way, or were interrupted, still need. Nothing else may touch that.

import * as v from "valibot";
import type { Workspace } from "../../git/storage/workspace.ts";
import { readPendingFiles } from "./pending_files.ts";
import { readRecordFile, type RecordedChange, recordFiles } from "./record.ts";

const PLACE = v.object({ path: v.string() });
/** The fields by which a change of any kind, or an operation of gw 0.1, names a trash entry or a worktree. */
const NAMES = v.object({
  path: v.optional(v.string()),
  entry: v.nullish(v.string()),
  source: v.fallback(v.nullish(v.object({ id: v.string() })), null),
  from: v.optional(PLACE),
  to: v.optional(PLACE),
});

function namesInUse(
  workspace: Workspace,
  isChosen: (recorded: RecordedChange) => boolean,
): v.InferOutput<typeof NAMES>[] {
  const changes = recordFiles(workspace, "running").flatMap((file) => readRecordFile(workspace, file)?.changes ?? []);
  const all = [
    ...changes.filter(isChosen).map(({ change }) => change),
    ...readPendingFiles(workspace).map(({ pending }) => pending),
  ];
  return all.map((change) => v.safeParse(NAMES, change)).flatMap(({ success, output }) => success ? output : []);
}

/** The trash entries that an operation is still filling or emptying. */
export function entriesInUse(workspace: Workspace): string[] {
  return namesInUse(workspace, ({ finished }) => !finished).flatMap(({ entry }) => entry ?? []);
}

/** The trash entries that a roll-back or a recovery would take something out of. */
export function entriesNeeded(workspace: Workspace): string[] {
  return namesInUse(workspace, ({ stands }) => !stands).flatMap(({ entry, source }) =>
    [entry ?? [], source?.id ?? []].flat()
  );
}

/** The worktrees that an operation is making, moving or removing. */
export function busyPaths(workspace: Workspace): string[] {
  return namesInUse(workspace, ({ stands }) => !stands).flatMap(({ path, from, to }) =>
    [path, from?.path, to?.path].flatMap((one) => one ?? [])
  );
}
