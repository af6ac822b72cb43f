import { committedSubmodulePaths, readPointers } from "../git/read/gitlinks.ts";
import { holdsWorkOf } from "../git/read/history.ts";
import { uncommittedAmong } from "../git/read/paths.ts";
import { shortId } from "../git/read/refs.ts";
import { isWorktreeTop } from "../git/storage/git_dir.ts";
import { isInnerPath, readDeclared, tidyPath } from "../submodules/gitmodules.ts";
import { GwError } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { isWithin, join, relative } from "../sys/path.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd } from "../sys/words.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { commitPaths, stageEntries } from "../transaction/changes/checkout/commit.ts";
import { pointerEntry } from "../transaction/submodules/register.ts";
import { type Superproject, type Umbrella, umbrellaAsRepo } from "./umbrella.ts";

/** The commit that the umbrella should record for a sub-repository. */
export interface Pointer {
  name: string;
  commit: string;
}

/** A commit in the umbrella. */
export interface UmbrellaCommit {
  message: string;
  /** All that it holds. */
  paths: string[];
  /** Null until it is made. */
  id: string | null;
}

/** Those of `pointers` that differ from the umbrella's last commit, each with what that records. */
export async function movedPointers<T extends Pointer>(
  superproject: Superproject,
  pointers: T[],
): Promise<(T & { recorded: string | null })[]> {
  const recorded = await readPointers(superproject.path, "HEAD", pointers.map(({ name }) => name));
  return pointers.map((pointer) => ({ ...pointer, recorded: recorded.get(pointer.name) ?? null }))
    .filter(({ commit, recorded }) => commit !== recorded);
}

/** Warns of each pointer that moves to a commit without the work that the umbrella records. A rebased copy counts. */
export async function warnOfSetbacks(
  moved: (Pointer & { path: string; recorded: string | null })[],
  reporter: Reporter,
): Promise<void> {
  const setbacks = await mapParallel(moved, LOCAL_JOBS, async ({ name, path, commit, recorded }) => {
    if (!recorded) return [];
    const answer = await holdsWorkOf(path, commit, recorded);
    return answer === "yes" ? [] : [{ name, path, id: shortId(recorded), isHere: answer === "no" }];
  });
  for (const { name, path, id, isHere } of setbacks.flat()) {
    const remedy = `${
      isHere ? "" : "fetch that commit, "
    }run ${cmd`git -C ${path} merge ${id}`} and then \`gw repos lock\``;
    reporter.warn(
      `'${name}' lacks the commit ${id} that the umbrella records, so its pointer moves back.`,
      `If that is not meant, ${remedy}.`,
    );
  }
}

/**
 * Plans a commit of the `moved` pointers, and of the wok file if it has changed. Null if there is nothing to commit.
 */
export async function planCommit(
  umbrella: Umbrella,
  moved: { name: string }[],
  [subject, heading, ...lines]: [subject: string, heading: string, ...lines: string[]],
  willEditFile = false,
): Promise<UmbrellaCommit | null> {
  const { path: top, wokfilePath } = umbrella;
  const wokfile = isWithin(top, wokfilePath) ? [relative(top, wokfilePath)] : [];
  const changed = await uncommittedAmong(top, [...wokfile, ".gitmodules"]);
  const paths = [...moved.map(({ name }) => name), ...wokfile.filter((file) => willEditFile || changed.includes(file))];
  if (paths.length && changed.includes(".gitmodules")) paths.push(...await withNewSubmodules(umbrella));
  const message = lines.length ? [subject, "", heading, ...lines].join("\n") : subject;
  return paths.length ? { message, paths: [...new Set(paths)], id: null } : null;
}

/**
 * The further paths to commit when the wok file has gained a repository, which nobody could check out without
 * `.gitmodules`. With that file go the pointers of all submodules that it adds or drops, since git fails on a pointer
 * that `.gitmodules` does not describe.
 */
async function withNewSubmodules({ path: top, submodules, wokfile }: Umbrella): Promise<string[]> {
  const former = (await committedSubmodulePaths(top)).map(tidyPath);
  const present = submodules.map(({ path }) => path).filter((name) => isWorktreeTop(join(top, name)));
  const recorded = await readPointers(top, "HEAD", [...present, ...former.filter(isInnerPath)]);
  const added = present.filter((name) => !recorded.has(name));
  if (!wokfile.entries.some(({ path }) => added.includes(path))) return [];
  const declared = (await readDeclared(join(top, ".gitmodules"))).map(({ path }) => path);
  const dropped = [...recorded.keys()].filter((name) => !declared.includes(name));
  // Git would commit the folder in place of its removal.
  const lingering = dropped.find((name) => exists(join(top, name)));
  if (!lingering) return [".gitmodules", ...added, ...dropped];
  throw new GwError(
    "wrong-state",
    `The pointers cannot be committed: '${lingering}' is gone from .gitmodules, but its folder is still there.`,
    "Commit its removal with git, or move the folder away. Then run the command again.",
  );
}

export async function makeCommit(
  transaction: Transaction,
  umbrella: Superproject,
  plan: UmbrellaCommit,
): Promise<UmbrellaCommit> {
  return { ...plan, id: await commitPaths(transaction, umbrellaAsRepo(umbrella), plan.paths, plan.message) };
}

export function stagePointers(transaction: Transaction, umbrella: Superproject, pointers: Pointer[]): Promise<void> {
  const entries = pointers.map(({ name, commit }) => pointerEntry(name, commit));
  return stageEntries(transaction, umbrellaAsRepo(umbrella), entries);
}
