// Each worktree has a block of ten ports and a slug, which no other worktree of this user's has. The repository
// remembers them, so they survive a move of the repository, a removal and its undo. A file in the home folder reserves
// them against the user's other repositories. A worktree loses its block only if that file gives it to another, which
// happens in a copy of a repository, and to a worktree that was gone when the range ran full.

import { isGitDir } from "../git/storage/git_dir.ts";
import { dotGitKind } from "../git/storage/names.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { withLock, type WorkspaceLock } from "../git/storage/workspace_lock.ts";
import { GwError, toFailure } from "../sys/errors.ts";
import { bestEffort, passedOver } from "../sys/files.ts";
import { isListening } from "../sys/listening.ts";
import { basename } from "../sys/path.ts";
import {
  type Allotment,
  allotmentsFile,
  lockReservations,
  readAllotments,
  readReservations,
  readSlug,
  type Reservation,
  writeAllotments,
  writeSlug,
} from "./port_files.ts";
import type { Repository } from "./repository.ts";
import type { Worktree } from "./worktrees.ts";

const BLOCK_SIZE = 10;
const FIRST_PORT = 10_000;
const BLOCK_COUNT = 1_000;
/** Browsers and Node's `fetch` refuse to connect to it. */
const BARRED_PORT = 10_080;

export interface Block {
  /** The first of its ports. */
  port: number;
  slug: string;
}

type Place = Pick<Worktree, "name" | "path">;

/**
 * The block of a worktree, which need not exist yet. It is handed out the first time. A worktree that `isNew` takes
 * over the block of the last one in its place, unless that one has left a server behind.
 * @throws if every block is in use.
 */
export async function blockOf(repo: Repository, place: Place, { isNew = false } = {}): Promise<Block> {
  const { workspace, worktrees } = repo;
  const worktree = worktrees.find(({ path }) => path === place.path);
  const known = readBlocks(repo)(place);
  const isSettled = known?.path === place.path && !isNew && (!worktree || readSlug(worktree) === known.slug);
  if (known?.slug && isSettled && isReserved(workspace, known, readReservations())) {
    return { port: known.port, slug: known.slug };
  }

  return await withLock(workspace, async (lock) => {
    // An agent's sandbox may forbid writing to the home folder. The block is then reserved at a later call.
    using user = await lockReservations().catch((error) => void passedOver.onFailure?.(toFailure(error).message));
    const { block, allotments, reservations } = allot(repo, place, isNew, readLedger(repo));
    writeAllotments(lock, allotments);
    if (worktree) writeSlug(lock, worktree, block.slug);
    bestEffort(() => user?.write(reservations));
    return block;
  });
}

/** Gives a function that tells what a worktree has been handed, if anything, and hands nothing out. */
export function readBlocks({ workspace, worktrees }: Repository): (place: Place) => Allotment | undefined {
  return finderAmong(readAllotments(workspace), worktrees);
}

/** The ports of a block on which a program listens. */
export function listeningPorts(block: Allotment | undefined): number[] {
  return block ? (block.isSingle ? [block.port] : portsFrom(block.port)).filter(isListening) : [];
}

/**
 * Warns if `{port+1}` and the like may be another worktree's, because both have ports from before there were blocks.
 */
export function warnOfCloseNeighbour(repo: Repository, place: Place): void {
  const blockAt = readBlocks(repo);
  const own = blockAt(place);
  const neighbour = own?.isSingle &&
    repo.worktrees.find((one) => one.path !== place.path && overlap(blockAt(one)?.port ?? 0, own.port));
  if (!neighbour) return;
  repo.reporter.warn(
    `An older gw gave '${place.name}' and '${neighbour.name}' ports that are fewer than ten apart, so they may collide.`,
    `Delete the entry of '${place.name}' from ${allotmentsFile(repo.workspace)}, and it gets a block of its own.`,
  );
}

/** Notes a worktree's new place, and so leaves its old one to the next worktree of that name. */
export function moveBlock(lock: WorkspaceLock, worktrees: Worktree[], from: Place, { name, path }: Place): void {
  const allotments = readAllotments(lock.workspace);
  const moved = finderAmong(allotments, worktrees)(from);
  if (moved) writeAllotments(lock, [...allotments.filter((one) => one !== moved), { ...moved, name, path }]);
}

/**
 * A worktree is known by the slug in its git folder. One that has none, or does not exist, is known by its path. An
 * older gw knew only names, which are not unique: Codex calls each of its worktrees after the repository.
 */
function finderAmong(allotments: Allotment[], worktrees: Worktree[]): (place: Place) => Allotment | undefined {
  const bySlug = new Map(allotments.map((one) => [one.slug, one]));
  const claimOf = (worktree?: Worktree): Allotment | undefined =>
    worktree && allotments.length ? bySlug.get(readSlug(worktree) ?? "") : undefined;
  // A worktree that comes back from the trash under another name may have the slug of the one in its old place.
  const ownerOf = (allotment: Allotment): Worktree | undefined =>
    worktrees.find((one) => one.path === allotment.path && claimOf(one) === allotment) ??
      worktrees.find((one) => claimOf(one) === allotment);
  return ({ name, path }) => {
    const claimed = claimOf(worktrees.find((one) => one.path === path));
    if (claimed && (claimed.path === path || ownerOf(claimed)?.path === path)) return claimed;
    const found = allotments.findLast((one) => one.path === path && !ownerOf(one));
    if (found) return found;
    const namesakes = worktrees.filter((one) => one.name === name);
    const claimant = namesakes.find(({ main }) => main) ?? namesakes[0] ?? { path };
    return claimant.path === path ? allotments.findLast((one) => one.name === name && !one.path) : undefined;
  };
}

/** What the repository's file and the user's hold. */
interface Ledger {
  allotments: Allotment[];
  reservations: Reservation[];
}

/**
 * Reads both files, and brings them up to date with the worktrees: where each is now, and a reservation for each port
 * of an older gw's, since its worktree may not ask for a long time.
 */
function readLedger({ workspace, worktrees }: Repository): Ledger {
  const [allotments, reservations] = [readAllotments(workspace), readReservations()];
  const find = finderAmong(allotments, worktrees);
  const elsewhere = reservations.filter(({ repository }) => repository !== workspace.gitDir);
  for (const [worktree, allotment] of worktrees.map((one) => [one, find(one)] as const)) {
    if (!allotment) continue;
    Object.assign(allotment, { name: worktree.name, path: worktree.path });
    if (allotment.slug) continue;
    allotment.slug = chooseSlug(workspace, worktree, allotments, elsewhere);
    reservations.push({ port: allotment.port, slug: allotment.slug, repository: workspace.gitDir });
  }
  return { allotments, reservations };
}

/** Works out the block for `place`, and what the two files hold afterwards. */
function allot(
  repo: Repository,
  place: Place,
  isNew: boolean,
  { allotments, reservations: reserved }: Ledger,
): Ledger & { block: Block } {
  const { workspace, worktrees } = repo;
  const repository = workspace.gitDir;
  const known = finderAmong(allotments, worktrees)(place);
  const own = allotments.filter((one) => one !== known);
  // A repository that has moved takes its reservations along, and one that was deleted gives them up to a new clone.
  const isReplaced = (one: Reservation): boolean =>
    one.repository === repository
      ? !own.some(({ slug }) => slug === one.slug)
      : one.slug === known?.slug && !isGitDir(one.repository);
  const others = reserved.filter((one) => !isReplaced(one));
  const isOwn = known && (known.isSingle || isReserved(workspace, known, reserved) ||
    ![...others, ...own.filter(hasWorktree)].some(({ port }) => overlap(port, known.port)));
  const keepsPort = known && isOwn && !(isNew && listeningPorts(known).length);
  const port = keepsPort ? known.port : choosePort(workspace, place, own, others);
  const keepsSlug = known?.slug && !others.some(({ slug }) => slug === known.slug);
  const slug = keepsSlug && known.slug || chooseSlug(workspace, place, own, others);
  if (known && !keepsPort) {
    repo.reporter.note(`The ports of '${place.name}' now start at ${port}, since those from ${known.port} are taken.`);
  }
  const isDisplaced = (one: { port: number }): boolean => !keepsPort && overlap(one.port, port);
  return {
    block: { port, slug },
    allotments: [
      ...own.filter((one) => !isDisplaced(one) || !one.isSingle),
      { name: place.name, path: place.path, port, slug, isSingle: Boolean(keepsPort && known.isSingle) },
    ],
    reservations: [...others.filter((one) => !isDisplaced(one)), { port, slug, repository }],
  };
}

/** A block that has never been handed out, or else the oldest whose worktree is gone. Nothing listens in it. */
function choosePort(workspace: Workspace, { name }: Place, own: Allotment[], reserved: Reservation[]): number {
  // Starting from a hash keeps repositories apart as a rule, even where the home folder is not shared.
  const start = hashOf(`${workspace.root}/${name}`);
  const all = Array.from({ length: BLOCK_COUNT }, (_, at) => FIRST_PORT + (start + at) % BLOCK_COUNT * BLOCK_SIZE);
  const firstFree = (candidates: number[], holders: { port: number }[]): number | undefined => {
    const taken = new Set(holders.flatMap(({ port }) => portsFrom(port))).add(BARRED_PORT);
    return candidates.find((first) =>
      !portsFrom(first).some((port) => taken.has(port)) && !portsFrom(first).some(isListening)
    );
  };
  const unused = firstFree(all, [...own, ...reserved]);
  if (unused) return unused;
  const byAge = reserved.map(({ port }) => port).filter((port) => port % BLOCK_SIZE === 0);
  const reused = firstFree([...byAge, ...all], [...own.filter(hasWorktree), ...stillInUse(reserved)]);
  if (reused) return reused;
  const message = `There are no ports left for '${name}': all ${BLOCK_COUNT} blocks from ${FIRST_PORT} on are in use.`;
  throw new GwError("wrong-state", message, "Remove a worktree, in this repository or another.");
}

function stillInUse(reserved: Reservation[]): Reservation[] {
  return [...Map.groupBy(reserved, ({ repository }) => repository)].flatMap(([gitDir, blocks]) => {
    const slugs = new Set(readAllotments({ gitDir }).filter(hasWorktree).map(({ slug }) => slug));
    return blocks.filter(({ slug }) => slugs.has(slug));
  });
}

function hasWorktree({ path }: Allotment): boolean {
  return path !== undefined && dotGitKind(path) !== null;
}

/**
 * Such as `shop_feat_login_3k9x`. Lower-case letters, digits and single underscores suit Compose and the common
 * databases without quotes, and 40 characters leave room for an ending within PostgreSQL's 63.
 */
function chooseSlug({ root }: Workspace, { name, path }: Place, ...holders: { slug?: string }[][]): string {
  const words = (text: string, length: number): string[] =>
    text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().slice(0, length).match(/[a-z\d]+/g) ?? [];
  const parts = [...words(basename(root).replace(/\.git$/, ""), 12), ...path === root ? [] : words(name, 19)];
  const stem = [.../^(\d|pg$|$)/.test(parts[0] ?? "") ? ["gw"] : [], ...parts].join("_");
  for (let tries = 0;; tries++) {
    const slug = `${stem}_${hashOf(`${tries} ${path}`).toString(36).padStart(4, "0").slice(-4)}`;
    if (!holders.flat().some((one) => one.slug === slug)) return slug;
  }
}

function isReserved({ gitDir }: Workspace, { port, slug }: Allotment, reserved: Reservation[]): boolean {
  return reserved.some((one) => one.repository === gitDir && one.port === port && one.slug === slug);
}

function portsFrom(first: number): number[] {
  return Array.from({ length: BLOCK_SIZE }, (_, at) => first + at);
}

/** Whether the blocks that start at these two ports have one in common. */
function overlap(one: number, other: number): boolean {
  return Math.abs(one - other) < BLOCK_SIZE;
}

/** FNV-1a. */
function hashOf(text: string): number {
  return new TextEncoder().encode(text).reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193) >>> 0, 0x811c9dc5);
}
