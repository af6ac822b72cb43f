// The files behind `ports.ts`. A repository's allotments say which block it has handed to which worktree. A worktree's
// git folder has its slug, by which it finds its allotment after any move. The user's reservations list the blocks of
// all repositories.

import * as v from "valibot";
import { readStored } from "../config/stored.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import type { WorkspaceLock } from "../git/storage/workspace_lock.ts";
import { bestEffort, exists, readLine } from "../sys/files.ts";
import { type Lock, lockFile } from "../sys/lock.ts";
import { folderFrom, join } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import type { Worktree } from "./worktrees.ts";

/** Names outlive their worktrees, so that an undo finds its port free. Beyond this many, the oldest give way. */
const NAMES_KEPT = 5_000;

/** What a repository has handed to one worktree. gw 0.1 and 0.2 wrote only the name and the port. */
export interface Allotment {
  name: string;
  port: number;
  slug?: string;
  /** Where the worktree was when it last asked. */
  path?: string;
  /** The port was handed out alone, before there were blocks, so the next nine may be others'. */
  isSingle: boolean;
}

const ALLOTMENTS = v.array(v.tuple([
  v.string(),
  v.number(),
  v.optional(v.object({ slug: v.optional(v.string()), path: v.optional(v.string()), isSingle: v.boolean() })),
]));

const RESERVATIONS = v.object({
  version: v.literal(1),
  /** Oldest first. `repository` is the shared git folder. */
  blocks: v.array(v.object({ port: v.number(), slug: v.string(), repository: v.string() })),
});

export type Reservation = v.InferOutput<typeof RESERVATIONS>["blocks"][number];

type InRepository = Pick<Workspace, "gitDir">;

export function allotmentsFile(repository: InRepository): string {
  return statePath(repository, "ports.json");
}

export function readAllotments(repository: InRepository): Allotment[] {
  const rows = readStored(allotmentsFile(repository), ALLOTMENTS) ?? [];
  return rows.map(([name, port, rest]) => ({ name, port, isSingle: true, ...rest }));
}

export function writeAllotments({ workspace }: WorkspaceLock, allotments: Allotment[]): void {
  const rows = allotments.slice(-NAMES_KEPT).map(({ name, port, ...rest }) => [name, port, rest]);
  writeAtomic(allotmentsFile(workspace), JSON.stringify(rows));
}

export function readSlug({ gitDir }: Pick<Worktree, "gitDir">): string | null {
  return bestEffort(() => readLine(join(gitDir, "gw-slug")));
}

export function writeSlug(_: WorkspaceLock, { gitDir }: Pick<Worktree, "gitDir">, slug: string): void {
  if (exists(gitDir)) writeAtomic(join(gitDir, "gw-slug"), `${slug}\n`);
}

function userFile(name: string): string {
  return join(folderFrom("XDG_STATE_HOME", ".local/state"), "gw", name);
}

export function readReservations(): Reservation[] {
  return readStored(userFile("ports.json"), RESERVATIONS)?.blocks ?? [];
}

/** Take it after the repository's lock. */
export async function lockReservations(): Promise<Lock & { write(blocks: Reservation[]): void }> {
  const write = (blocks: Reservation[]): void =>
    writeAtomic(userFile("ports.json"), JSON.stringify({ version: 1, blocks }));
  return { ...await lockFile(userFile("ports.lock")), write };
}
