// Uncommitted edits while a checkout moves: which of them stay, and where the others go. A file that has to make way
// goes to the trash. What only the index had, and edits that were set aside and no longer fit, go to the user's stash.

import { readCheckout, readStashMessage, readTopOfStash } from "../../../git/read/checkout.ts";
import { treeOf } from "../../../git/read/refs.ts";
import { editTree } from "../../../git/read/scratch_index.ts";
import { diffTrees, mergeTrees, type TreeEntry, unquotePath } from "../../../git/read/trees.ts";
import { isEmptyBlob } from "../../../git/storage/index_file.ts";
import { dropTopOfStash, storeInStash } from "../../../git/write/index.ts";
import { isCutShort } from "../../../snapshots/disk.ts";
import {
  carryEdits,
  type CheckoutState,
  stateOf,
  takeSnapshot,
  type Trees,
  treesOf,
} from "../../../snapshots/snapshot.ts";
import { GwError } from "../../../sys/errors.ts";
import { refuse } from "../../../sys/guard.ts";
import { LOCAL_JOBS, mapParallel } from "../../../sys/parallel.ts";
import type { Reporter } from "../../../sys/reporter.ts";
import { cmd, listSome, shellQuote } from "../../../sys/words.ts";
import type { Transaction } from "../change.ts";
import type { HeldCheckout, NamedCheckout } from "./checkout.ts";
import { displace, resetCheckout } from "./write.ts";

/**
 * The trees to write, and the paths on the way there that hold something which git did not put there. Paths are quoted
 * as in a diff.
 */
export interface Route extends Trees {
  /** Files that git may have touched, and that stay as they are all the same. */
  spared: string[];
  /** Files and index entries that have to go. */
  overwritten: Record<keyof Trees, string[]>;
  /** Files that git seems to have left half written. They go too. */
  cutShort: string[];
}

/**
 * Works out how to get from the trees `now` to `wanted`, after git has been at work with the trees `known`. A path gets
 * its wanted version if what it holds now is from one of those trees. Anything else was written by someone else, and
 * stays unless it `mustGo`. `isTouched` tells that function whether git had any reason to write the path.
 */
export async function findRoute(
  path: string,
  now: Trees,
  wanted: Trees,
  known: string[],
  mustGo: (file: string, isTouched: boolean) => boolean = () => false,
): Promise<Route> {
  const route: Route = { ...wanted, spared: [], overwritten: { index: [], files: [] }, cutShort: [] };
  for (const kind of ["index", "files"] as const) {
    const differences = await diffTrees(path, wanted[kind], now[kind]);
    if (!differences.size) continue;
    const diffs = await mapParallel([...new Set(known)], LOCAL_JOBS, (tree) => diffTrees(path, wanted[kind], tree));
    const staying: [string, TreeEntry][] = [];
    for (const [file, { before: wantedEntry, after: entry }] of differences) {
      const versions = diffs.flatMap((diff) => diff.get(file) ?? []).map(({ after }) => after);
      const isTouched = versions.length > 0;
      // Git deletes a file before it writes it, and may have been stopped at once.
      if (versions.includes(entry) || (isTouched && (entry === null || isEmptyBlob(entry)))) continue;
      const blobs = [...versions, wantedEntry].flatMap((version) => version?.split(" ")[1] ?? []);
      if (kind === "files" && isTouched && await isCutShort(path, unquotePath(file), blobs)) route.cutShort.push(file);
      else if (mustGo(file, isTouched)) route.overwritten[kind].push(file);
      else {
        staying.push([file, entry]);
        if (kind === "files" && isTouched) route.spared.push(file);
      }
    }
    route[kind] = await editTree(path, wanted[kind], staying);
  }
  return route;
}

/** The route that gives up every edit which `now` has beyond `base`, for when those edits cannot be merged. */
export async function routeOverEdits(path: string, now: Trees, base: Trees, wanted: Trees): Promise<Route> {
  const edited = async (
    kind: keyof Trees,
  ): Promise<string[]> => [...(await diffTrees(path, base[kind], now[kind])).keys()];
  const overwritten = { index: await edited("index"), files: await edited("files") };
  return { index: wanted.index, files: wanted.files, spared: [], overwritten, cutShort: [] };
}

/** Keeps what a route overwrites, and tells the user where. */
export async function makeWay(
  transaction: Transaction,
  checkout: HeldCheckout,
  now: CheckoutState,
  route: Route,
): Promise<void> {
  const { name, path, conflicted } = checkout;
  const { index, files } = await treesOf(path, now);
  const unstaged = await diffTrees(path, index, files);
  const onlyStaged = route.overwritten.index.filter((file) => unstaged.has(file)).map(unquotePath)
    .filter((file) => !conflicted.includes(file));
  if (onlyStaged.length) await stashStaged(transaction.repo.reporter, { name, path }, now, onlyStaged);
  await displace(transaction, checkout, [...route.overwritten.files, ...route.cutShort].map(unquotePath));
}

/** Puts a state into the stash, because the versions of `files` that are staged in it are about to be replaced. */
export async function stashStaged(
  reporter: Reporter,
  { name, path }: NamedCheckout,
  state: CheckoutState,
  files: string[],
): Promise<void> {
  await keepInStash(path, state, "gw: what was staged");
  reporter.warn(
    `What was staged of ${listSome(files)} in '${name}' is in \`git stash list\`.`,
    stagedHint(path, files),
  );
}

/** How to get back the staged versions of `files` from the newest stash entry. */
export function stagedHint(path: string, files: string[]): string {
  const command = ["git", "-C", path, "restore", "--staged", "--source", "stash^2", "--", ...files];
  return `\`${command.map(shellQuote).join(" ")}\` brings it back.`;
}

/**
 * Puts a held checkout's branch on `commit`, forward or back, and takes its uncommitted changes along.
 * With `returnTo`, it goes onto that branch instead, which is at `commit`, and what is in the way goes to the trash.
 * @throws otherwise if those changes, or untracked files, are in the way.
 */
export async function resetKeepingEdits(
  transaction: Transaction,
  checkout: HeldCheckout,
  commit: string,
  { returnTo }: { returnTo?: string } = {},
): Promise<void> {
  const { name, path, head } = checkout;
  const branch = returnTo ?? checkout.branch;
  const now = await takeSnapshot(checkout, { comparedWith: [commit] });
  const carried = await carryEdits(path, now, commit);
  let trees: Trees = carried;
  if (carried.conflicts.length) {
    const message = `Uncommitted changes in '${name}' are in the way: ${listSome(carried.conflicts)}.`;
    if (!returnTo) refuse(new GwError("unsaved-work", message, "Commit them, or set them aside with `git stash -u`."));
    const clean = (head: string | null): Promise<Trees> => treesOf(path, { branch, head, edits: null });
    const route = trees = await routeOverEdits(path, await treesOf(path, now), await clean(head), await clean(commit));
    await makeWay(transaction, checkout, now, route);
  }
  await resetCheckout(transaction, checkout, now, await stateOf(path, { branch, head: commit }, trees, now.edits));
}

const STASH_MESSAGE = "gw: uncommitted changes from before an update";

/** Puts a state's edits into the user's stash, unless git has just done that. */
export async function keepInStash(path: string, { edits }: CheckoutState, message = STASH_MESSAGE): Promise<void> {
  if (edits && !await isTopOfStash(path, edits)) await storeInStash(path, edits.stash, message);
}

/** Drops the entry that gw or git's autostash made of edits that are back in place. */
export async function dropFromStash(path: string, { edits }: CheckoutState): Promise<void> {
  if (!edits || !await isTopOfStash(path, edits)) return;
  if ([STASH_MESSAGE, "autostash"].includes(await readStashMessage(path))) await dropTopOfStash(path);
}

async function isTopOfStash(path: string, { files, index }: Trees): Promise<boolean> {
  const top = await readTopOfStash(path);
  return top.files === files && top.index === index;
}

/**
 * Keeps the edits that `before` had in the stash and says so, unless the checkout has them all. Says whether it did.
 */
export async function stashUnlessBack(
  reporter: Reporter,
  { name, path }: NamedCheckout,
  before: CheckoutState,
): Promise<boolean> {
  const { head, edits } = before;
  if (!head || !edits) return false;
  const [clean, now] = [await treeOf(path, head), await treesOf(path, await takeSnapshot(await readCheckout(path)))];
  const isBack = async (kind: keyof Trees): Promise<boolean> => {
    const { tree, conflicts } = await mergeTrees(path, clean, now[kind], edits[kind]);
    return tree === now[kind] && !conflicts.length;
  };
  if (await isBack("files") && (edits.index === edits.files || await isBack("index"))) return false;
  await keepInStash(path, before);
  reporter.warn(
    `The uncommitted changes that gw had set aside in '${name}' are in the stash.`,
    `${cmd`git -C ${path} stash pop`} brings them back.`,
  );
  return true;
}
