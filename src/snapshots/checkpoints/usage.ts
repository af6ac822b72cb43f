// When checkpoints are due to be tidied. Measuring them takes too long for a hook, so `tidy.ts` notes how much room is
// left, and each checkpoint takes an estimate off that.

import * as v from "valibot";
import { readStored } from "../../config/stored.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { checkpointsPath } from "./folder.ts";

const USAGE = v.object({ version: v.literal(1), tidiedAt: v.number(), cap: v.number(), room: v.number() });
type Usage = v.InferOutput<typeof USAGE>;

/** What a checkpoint takes beyond its files' bytes, since each new file takes whole blocks of the disk. */
const OVERHEAD = 16 * 1024;
const HOUR_MS = 3_600_000;

/** In bytes. */
export function capOf({ settings }: Repository): number {
  return settings.checkpointMegabytes * 1024 * 1024;
}

function readUsage(workspace: Workspace): Usage | null {
  return readStored(checkpointsPath(workspace, "usage.json"), USAGE);
}

/** The text has one length, so that it can be overwritten in place. Two writers at once only lose one estimate. */
export function writeUsage(workspace: Workspace, usage: Omit<Usage, "version">): void {
  bestEffort(() => {
    using file = Deno.openSync(checkpointsPath(workspace, "usage.json"), { create: true, write: true, mode: 0o600 });
    file.writeSync(new TextEncoder().encode(JSON.stringify({ ...usage, version: 1 }).padEnd(160)));
  });
}

/** `cap` is given if the settings have been read anyway. */
export function noteGrowth(workspace: Workspace, bytes: number, cap?: number): void {
  const usage = readUsage(workspace);
  if (usage) {
    writeUsage(workspace, { ...usage, room: (cap ?? usage.cap) < usage.cap ? -1 : usage.room - bytes - OVERHEAD });
  }
}

export function needsTidying(workspace: Workspace): boolean {
  const usage = readUsage(workspace);
  return usage ? usage.room < 0 || Math.abs(Date.now() - usage.tidiedAt) > HOUR_MS : exists(checkpointsPath(workspace));
}
