// The newest checkpoint of a series, whole, with what spares the next one work. It is only a cache: without it the
// series is read from its start, and every uncommitted file again.

import * as v from "valibot";
import { readStored } from "../../config/stored.ts";
import { stampOf } from "../../git/storage/index_copy.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import { bestEffort } from "../../sys/files.ts";
import type { Contents, ReadCache } from "./contents.ts";
import { checkpointsPath } from "./folder.ts";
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
  /** Of the series' file. It changes with each line, and if anything else writes there. */
  stamp: text,
  header: HEADER,
  paths: v.array(v.tuple([text, PATH_STATE])),
  files: v.array(v.tuple([text, v.tuple([text, text])])),
  passedOver: v.array(v.tuple([text, v.tuple([v.nullable(text), v.array(ENTRY)])])),
});

export interface Latest {
  /** Null if the series has no checkpoint yet. */
  newest: Header & Contents | null;
  memory: ReadCache;
}

function cachePath(workspace: Workspace, series: string): string {
  return checkpointsPath(workspace, `${series}.cache`);
}

export function readLatest(workspace: Workspace, id: string): Latest {
  const cache = readStored(cachePath(workspace, id), CACHE);
  if (cache && cache.stamp === stampOf(seriesPath(workspace, id))) {
    const memory = { files: new Map(cache.files), passedOver: new Map(cache.passedOver) };
    return { newest: { ...cache.header, paths: new Map(cache.paths) }, memory };
  }
  const series = readSeries(workspace, id);
  const last = series.checkpoints.at(-1);
  const newest = last ? { ...v.parse(HEADER, last), ...contentsOf(series, last) } : null;
  return { newest, memory: { files: new Map(), passedOver: new Map() } };
}

/** Emptying a file first would make some file systems wait for the disk, so the cache is overwritten in place. */
export function writeLatest(workspace: Workspace, id: string, newest: Header & Contents, memory: ReadCache): void {
  const { paths, ...header } = newest;
  const stamp = stampOf(seriesPath(workspace, id));
  const cache = {
    version: 1,
    stamp,
    header,
    paths: [...paths],
    files: [...memory.files],
    passedOver: [...memory.passedOver],
  };
  bestEffort(() => {
    const bytes = new TextEncoder().encode(JSON.stringify(cache));
    using file = Deno.openSync(cachePath(workspace, id), { create: true, write: true, mode: 0o600 });
    for (let at = 0; at < bytes.length;) at += file.writeSync(bytes.subarray(at));
    file.truncateSync(bytes.length);
  });
}
