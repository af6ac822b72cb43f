import { bestEffort } from "../../sys/files.ts";

/** When the reflog of `ref` was last added to, in milliseconds; 0 where it has no file of its own. */
export function reflogWrittenAt(gitDir: string, ref: string): number {
  return bestEffort(() => Deno.statSync(`${gitDir}/logs/${ref}`).mtime?.getTime()) ?? 0;
}
