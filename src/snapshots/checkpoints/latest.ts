// The newest checkpoint of a series, whole, with what spares the next one work. It is only a cache: without it the
// series is read from its start, and every uncommitted file again.

import * as v from "valibot";
import { readStored } from "../../config/stored.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import { bestEffort, lstat, readLine } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import type { Contents, Memory } from "./contents.ts";
import { checkpointsPath } from "./places.ts";
import { contentsOf, HEADER, type Header, PATH_STATE, readSeries, seriesPath } from "./series.ts";

const text = v.string();
const ENTRY = v.object({
  path: text,
  mode: text,
  object: text,
  stage: v.number(),
  hidden: v.nullable(v.picklist(["skip-worktree", "assume-unchanged"])),
});
const CACHE = v.object({
  version: v.literal(1),
  /** The size of the series' file, which changes with each line. */
  size: v.number(),
  header: HEADER,
  paths: v.array(v.tuple([text, PATH_STATE])),
  files: v.array(v.tuple([text, v.tuple([text, text])])),
  unseen: v.array(v.tuple([text, v.tuple([v.nullable(text), v.array(ENTRY)])])),
});

export interface Latest {
  /** Null if the series has no checkpoint yet. */
  newest: Header & Contents | null;
  memory: Memory;
}

function cachePath(workspace: Workspace, series: string): string {
  return checkpointsPath(workspace, `${series}.cache`);
}

export function readLatest(workspace: Workspace, id: string): Latest {
  const cache = readStored(cachePath(workspace, id), CACHE);
  if (cache && cache.size === lstat(seriesPath(workspace, id))?.size) {
    const memory = { files: new Map(cache.files), unseen: new Map(cache.unseen) };
    return { newest: { ...cache.header, paths: new Map(cache.paths) }, memory };
  }
  const series = readSeries(workspace, id);
  const last = series.checkpoints.at(-1);
  const newest = last ? { ...v.parse(HEADER, last), ...contentsOf(series, last) } : null;
  return { newest, memory: { files: new Map(), unseen: new Map() } };
}

/** Emptying a file first would make some file systems wait for the disk, so the cache is overwritten in place. */
export function writeLatest(workspace: Workspace, id: string, newest: Header & Contents, memory: Memory): void {
  const { paths, ...header } = newest;
  const size = lstat(seriesPath(workspace, id))?.size;
  const cache = { version: 1, size, header, paths: [...paths], files: [...memory.files], unseen: [...memory.unseen] };
  bestEffort(() => {
    const bytes = new TextEncoder().encode(JSON.stringify(cache));
    using file = Deno.openSync(cachePath(workspace, id), { create: true, write: true, mode: 0o600 });
    for (let at = 0; at < bytes.length;) at += file.writeSync(bytes.subarray(at));
    file.truncateSync(bytes.length);
  });
}

/** The file in a worktree's git folder that names its series. */
const NAME_FILE = "gw-checkpoints";

export function readSeriesName(gitDir: string): string | null {
  return bestEffort(() => readLine(`${gitDir}/${NAME_FILE}`))?.match(/^[\w-]+$/)?.[0] ?? null;
}

export function writeSeriesName(gitDir: string, series: string): void {
  writeAtomic(`${gitDir}/${NAME_FILE}`, `${series}\n`);
}
