// A record is a file of JSON lines that only grows, so a crash can cut off no more than its last line.
import * as v from "valibot";
import { statePath, type Workspace } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { bestEffort, lstat, readFolder, readText } from "../../sys/files.ts";
import { invokedAs } from "../../sys/invoked_as.ts";
import { basename, isWithin, join } from "../../sys/path.ts";
import { randomId } from "../../sys/random_id.ts";
import { shellQuote } from "../../sys/words.ts";
import { CHANGE, type Change } from "../changes/kinds.ts";

const HEADER = v.object({
  version: v.literal(1),
  id: v.string(),
  command: v.string(),
  commandLine: v.string(),
  time: v.string(),
  /** The workspace's root at the time, to tell when it has moved since. */
  root: v.string(),
  /** The worktree that it ran in, or the root. */
  path: v.string(),
  name: v.nullable(v.string()),
  trashDays: v.number(),
  /** The record that it undoes or redoes. */
  reverses: v.nullable(v.string()),
});

const numbers = v.array(v.number());
const LINE = v.union([
  /** Written before the change is made, and again with `finished` afterwards. */
  v.object({ number: v.number(), change: CHANGE, finished: v.boolean() }),
  v.object({ reversed: numbers }),
  /** These stand, whatever becomes of the rest. */
  v.object({ kept: numbers }),
  v.object({ note: v.string() }),
  /** A worktree that the operation concerns although it did not change it. */
  v.object({ concerns: v.object({ name: v.string(), path: v.string() }) }),
  v.object({ ended: v.string() }),
]);

export type Header = v.InferOutput<typeof HEADER>;
export type Line = v.InferOutput<typeof LINE>;

export interface RecordedChange {
  number: number;
  change: Change;
  finished: boolean;
  kept: boolean;
}

/** One operation, as its file tells it. */
export interface OperationRecord extends Header {
  /** In order, without those that have been rolled back. */
  changes: RecordedChange[];
  /** How many changes it has ever named. */
  count: number;
  /** What an undo does not reverse. */
  notes: string[];
  concerns: { name: string; path: string }[];
  /** It, or a part of it, was completed. */
  stands: boolean;
  ended: string | null;
}

export function historyPath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "history", ...parts);
}

/** Starts with the time, so that age and order can be told without reading the file. */
export function recordFileName({ time, id }: Pick<Header, "time" | "id">): string {
  return `${Date.parse(time)}-${id}`;
}

/** The folder for the objects that a record's change needs. */
export function objectsPath(workspace: Workspace, record: Header, change: number): string {
  return historyPath(workspace, `${recordFileName(record)}.objects`, String(change));
}

export function emptyRecord(header: Header): OperationRecord {
  return { ...header, changes: [], count: 0, notes: [], concerns: [], stands: false, ended: null };
}

export function applyLine(record: OperationRecord, line: Line): void {
  if ("change" in line) {
    const known = record.changes.find(({ number }) => number === line.number);
    if (known) Object.assign(known, line);
    else record.changes.push({ ...line, kept: false });
    record.count = Math.max(record.count, line.number + 1);
  } else if ("reversed" in line) {
    record.changes = record.changes.filter(({ number }) => !line.reversed.includes(number));
  } else if ("kept" in line) {
    record.stands = true;
    for (const one of record.changes) one.kept ||= line.kept.includes(one.number);
  } else if ("note" in line) record.notes.push(line.note);
  else if ("concerns" in line) record.concerns.push(line.concerns);
  else record.ended = line.ended;
}

/** Null if the file is missing, damaged or from a newer gw. */
export function readRecordFile(workspace: Workspace, file: string): OperationRecord | null {
  const lines = bestEffort(() => readText(file))?.split("\n") ?? [];
  const root: unknown = bestEffort(() => JSON.parse(lines[0] ?? "").root);
  const follow = (key: string, value: unknown): unknown =>
    key === "path" && typeof value === "string" ? followRoot(workspace, String(root), value) : value;
  // A line that was cut off was never acted on.
  const [first, ...rest] = lines.flatMap((line) => bestEffort(() => [JSON.parse(line, follow) as unknown]) ?? []);
  const [header, body] = [v.safeParse(HEADER, first), v.safeParse(v.array(LINE), rest)];
  if (!header.success || !body.success || `${recordFileName(header.output)}.jsonl` !== basename(file)) return null;
  const record = emptyRecord(header.output);
  for (const line of body.output) applyLine(record, line);
  const numbered = new Set(body.output.flatMap((line) => "number" in line ? [line.number] : []));
  return numbered.size === record.count ? record : null;
}

/** Where `path` is now, if it has moved along with a workspace that was at `oldRoot`. */
export function followRoot({ root }: Workspace, oldRoot: string, path: string): string {
  return [oldRoot, `${oldRoot}.worktrees`].some((base) => isWithin(base, path))
    ? root + path.slice(oldRoot.length)
    : path;
}

/** The record files in `folder` of the history, newest first. */
export function recordFiles(workspace: Workspace, folder: "." | "running"): string[] {
  const names = readFolder(historyPath(workspace, folder)).map(({ name }) => name);
  const prefix = historyPath(workspace, folder);
  return names.filter((name) => name.endsWith(".jsonl")).sort().reverse().map((name) => `${prefix}/${name}`);
}

export function newHeader(repo: Repository, command: string, reverses: string | null = null): Header {
  const current = repo.worktrees.find((worktree) => worktree.current);
  return {
    version: 1,
    id: randomId().slice(0, 7),
    command,
    commandLine: ["gw", ...invokedAs.args?.map(shellQuote) ?? [command]].join(" "),
    time: new Date().toISOString(),
    root: repo.root,
    path: current?.path ?? repo.root,
    name: current?.name ?? null,
    // JSON has no Infinity, which is what `1e999` reads as.
    trashDays: Math.min(repo.settings.trashDays, Number.MAX_VALUE),
    reverses,
  };
}

export function headerOf(record: OperationRecord): Header {
  return v.parse(HEADER, record);
}

/** Those of `files` that were written after the operation ended. */
export function editedSince(path: string, files: string[], { ended, time }: OperationRecord): string[] {
  return files.filter((file) => (lstat(join(path, file))?.mtime?.getTime() ?? 0) > Date.parse(ended ?? time));
}
