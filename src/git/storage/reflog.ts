import { bestEffort, readText, unlessMissing } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { askReflog } from "../read/ask_reflog.ts";
import { fields } from "../run.ts";
import { commonDirOf, readFormat } from "./format.ts";

export interface ReflogEntry {
  /** Where the ref pointed afterwards. */
  commit: string;
  /** Seconds since 1970. */
  time: number;
  message: string;
}

/** The old and the new id, the name, the address, the time with its zone, and the message. */
export const REFLOG_LINE = /^([0-9a-f]{40,64}) ([0-9a-f]{40,64}) ([^\t<]*)<([^\t>]*)> (\d+) ([+-]\d+)(?:\t(.*))?$/s;

/** The reflog of `ref`, oldest first. `gitDir` is a worktree's own git folder for HEAD, the shared one for a branch. */
export async function readReflog(gitDir: string, ref: string): Promise<ReflogEntry[]> {
  return parseReflog(await reflogText(gitDir, ref));
}

/** Passes over a damaged line, as git does. */
export function parseReflog(text: string): ReflogEntry[] {
  return fields(text).flatMap((line) => {
    const [, , commit, , , time, , message = ""] = line.match(REFLOG_LINE) ?? [];
    return commit ? [{ commit, time: Number(time), message }] : [];
  });
}

/** Whether the refs and their logs are kept as files, which gw can read itself. */
export function keepsFiles(gitDir: string): boolean {
  const { refStorage, unknown } = readFormat(commonDirOf(gitDir));
  return refStorage === "files" && !unknown.length;
}

/** The reflog as its file holds it, or would hold it if the refs were kept as files. */
export async function reflogText(gitDir: string, ref: string): Promise<string> {
  if (bestEffort(() => keepsFiles(gitDir)) ?? true) return bestEffort(() => readText(`${gitDir}/logs/${ref}`)) ?? "";
  return await askReflog(commonDirOf(gitDir), gitDir, ref);
}

/** Writes the reflog of a shared ref to `file`, if it has one. The file has one form, whatever the ref format. */
export async function saveReflog(commonDir: string, ref: string, file: string): Promise<void> {
  const log = keepsFiles(commonDir)
    ? unlessMissing(() => Deno.readFileSync(`${commonDir}/logs/${ref}`))
    : await reflogText(commonDir, ref);
  if (log?.length) writeAtomic(file, log);
}
