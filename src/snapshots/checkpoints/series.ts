// A series is the checkpoints of one worktree, in a file with one JSON value on each line. A checkpoint's line has only
// the paths that differ from the line before, so a thousand small edits take little room. What is learnt about a
// checkpoint later, such as that work disappeared after it, is a further line that amends it.

import * as v from "valibot";
import { INDEX_MARKS } from "../../git/storage/index_file.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import { bestEffort, deleteTree, readFolder, readText, syncToDisk } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { blobsOf, type Contents, isSameState, LEFT_OUT_REASONS, type Paths, type PathState } from "./contents.ts";
import { checkpointsPath } from "./folder.ts";
import { LOSS, type Loss } from "./loss_record.ts";

const [text, maybe] = [v.string(), v.nullable(v.string())];

export const PATH_STATE: v.GenericSchema<PathState> = v.object({
  file: maybe,
  committed: v.optional(text),
  staged: v.optional(v.array(text)),
  mark: v.optional(v.picklist(INDEX_MARKS)),
  ignored: v.optional(v.literal(true)),
  leftOut: v.optional(v.picklist(LEFT_OUT_REASONS)),
});

const AMENDABLE = {
  /** When the worktree was last known to be like this, in milliseconds. Its age for expiry counts from then. */
  seen: v.number(),
  /** The user's own words. */
  label: maybe,
  /** The last command that an agent was about to run while the worktree was like this. */
  command: maybe,
  /** The work that disappeared after it. */
  loss: v.nullable(LOSS),
  /** A rewind has brought all of it back, whatever has become of that since. */
  isRewound: v.boolean(),
};

export const HEADER = v.object({
  id: text,
  time: v.number(),
  /** The worktree's name, and its path from the repository's root. */
  name: text,
  place: text,
  branch: maybe,
  head: maybe,
  /** The merge, rebase or the like that was under way. */
  operation: maybe,
  /** If it shows how a rewind left the worktree, the checkpoint that the rewind went back to. */
  rewoundTo: maybe,
  ...AMENDABLE,
});

const CHECKPOINT_LINE = v.object({
  version: v.literal(1),
  ...HEADER.entries,
  /** The checkpoint that `changes` build on. */
  after: maybe,
  /** Null stands for a path that is as in HEAD again. */
  changes: v.array(v.tuple([text, v.nullable(PATH_STATE)])),
});
const AMENDMENT = v.object({ amends: text, ...v.partial(v.object(AMENDABLE)).entries });

export type Header = v.InferOutput<typeof HEADER>;
export type Changes = [path: string, state: PathState | null][];
export type Amendment = Partial<Pick<Header, keyof typeof AMENDABLE>>;
export type Checkpoint = v.InferOutput<typeof CHECKPOINT_LINE>;

export interface Series {
  id: string;
  /** The oldest first. */
  checkpoints: Checkpoint[];
  /** The lines that are damaged or from a newer gw. They stay, with every object that they mention. */
  unreadable: string[];
}

export function seriesPath(workspace: Workspace, id: string): string {
  return checkpointsPath(workspace, `${id}.jsonl`);
}

export function readAllSeries(workspace: Workspace): Series[] {
  return readFolder(checkpointsPath(workspace)).filter(({ name }) => name.endsWith(".jsonl"))
    .map(({ name }) => readSeries(workspace, name.slice(0, -".jsonl".length)));
}

export function readSeries(workspace: Workspace, id: string): Series {
  const checkpoints = new Map<string, Checkpoint>();
  const unreadable: string[] = [];
  let last: string | null = null;
  for (const line of readText(seriesPath(workspace, id))?.split("\n") ?? []) {
    // A line that a crash has cut short is no JSON, and nothing builds on it.
    const value = line && bestEffort((): unknown => JSON.parse(line));
    if (!value) continue;
    if (v.is(AMENDMENT, value)) {
      const { amends, ...facts } = value;
      Object.assign(checkpoints.get(amends) ?? {}, facts);
    } else if (v.is(CHECKPOINT_LINE, value) && (value.after === null || value.after === last)) {
      checkpoints.set(last = value.id, value);
    } else unreadable.push(line);
  }
  const series = { id, checkpoints: [...checkpoints.values()], unreadable };
  noteWhatIsBack(series);
  return series;
}

/** Marks the lost work that a later checkpoint has again. Beyond the very next one, only its changes can bring that. */
function noteWhatIsBack(series: Series): void {
  const missing = new Map<string, Loss["files"]>();
  const dropped = new Map<string | null, Loss>();
  let newlyLost: string[] = [];
  for (const [{ changes, loss, head }, paths] of replay(series)) {
    for (const path of missing.size ? [...newlyLost, ...changes.map(([path]) => path)] : []) {
      const blobs = blobsOf(paths.get(path) ?? { file: null });
      for (const lost of missing.get(path) ?? []) if (blobs.includes(lost.blob)) lost.isBack = true;
    }
    Object.assign(dropped.get(head) ?? {}, { commitsAreBack: true });
    for (const lost of loss?.files ?? []) missing.set(lost.path, [...missing.get(lost.path) ?? [], lost]);
    if (loss?.commits) dropped.set(head, loss);
    newlyLost = loss?.files.map(({ path }) => path) ?? [];
  }
}

/** Goes through a series from its oldest checkpoint. The paths are one map, which changes with each step. */
export function* replay({ checkpoints }: Series): Generator<[Checkpoint, Paths]> {
  const paths: Paths = new Map();
  for (const checkpoint of checkpoints) {
    if (checkpoint.after === null) paths.clear();
    for (const [path, state] of checkpoint.changes) state ? paths.set(path, state) : paths.delete(path);
    yield [checkpoint, paths];
  }
}

export function contentsOf(series: Series, { id, branch, head }: Header): Contents {
  for (const [checkpoint, paths] of replay(series)) if (checkpoint.id === id) return { branch, head, paths };
  return { branch, head, paths: new Map() };
}

export function changesBetween(before: Paths, after: Paths): Changes {
  return [
    ...[...after].filter(([path, state]) => !isSameState(before.get(path), state)),
    ...[...before.keys()].filter((path) => !after.has(path)).map((path): Changes[number] => [path, null]),
  ];
}

/** A line starts with its break, so that one which was cut short cannot spoil the next. */
function asLines(lines: object[]): string {
  return lines.map((line) => `\n${JSON.stringify(line)}`).join("");
}

export function appendToSeries(
  workspace: Workspace,
  id: string,
  lines: (Checkpoint | (Amendment & { amends: string }))[],
): void {
  Deno.writeTextFileSync(seriesPath(workspace, id), asLines(lines), { append: true, mode: 0o600 });
}

/** Writes a series again with only the `kept` checkpoints. */
export function rewriteSeries(workspace: Workspace, series: Series, kept: Set<Checkpoint>): void {
  const lines: Checkpoint[] = [];
  let before: Paths = new Map();
  for (const [checkpoint, paths] of replay(series)) {
    if (!kept.has(checkpoint)) continue;
    lines.push({ ...checkpoint, after: lines.at(-1)?.id ?? null, changes: changesBetween(before, paths) });
    before = new Map(paths);
  }
  const file = seriesPath(workspace, series.id);
  if (!lines.length && !series.unreadable.length) return deleteTree(file);
  writeAtomic(file, ["", ...series.unreadable].join("\n") + asLines(lines), 0o600);
  syncToDisk(file);
}

/** The words that tell a checkpoint from the others. */
export function labelOf({ label, command }: Header): string | null {
  return label ?? command;
}

/** The commits and the blobs that these series need, each blob with a path that it has had. */
export function objectsIn(all: Series[]): Map<string, string> {
  const found = new Map<string, string>();
  for (const { checkpoints, unreadable } of all) {
    for (const id of unreadable.join().match(/[0-9a-f]{40,64}/g) ?? []) found.set(id, "");
    for (const { head, changes } of checkpoints) {
      if (head) found.set(head, "");
      for (const [path, state] of changes) for (const blob of state ? blobsOf(state) : []) found.set(blob, path);
    }
  }
  return found;
}
