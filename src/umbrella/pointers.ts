import { isWorktreeTop } from "../git/storage/git_dir.ts";
import { SUBMODULE_MODE } from "../git/storage/index_file.ts";
import { shortId } from "../git/read/refs.ts";
import { fields, git, literal, tryGit } from "../git/run.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { commitPaths, stageEntries } from "../transaction/changes/checkout/commit.ts";
import { isInnerPath, readDeclared, tidyPath } from "../submodules/gitmodules.ts";
import { readPointers } from "../submodules/pointers.ts";
import { GwError } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { isWithin, join, relative } from "../sys/path.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd } from "../sys/words.ts";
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
    const onlyRecorded = ["--right-only", "--cherry-pick", "--no-merges", `${commit}...${recorded}`];
    const { ok, stdout } = await tryGit(path, ["rev-list", "-1", ...onlyRecorded, "--"]);
    return ok && !stdout ? [] : [{ name, path, id: shortId(recorded), isHere: ok }];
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

/** Plans a commit of the `moved` pointers, and of the wok file if it has changed. Null if there is nothing to commit. */
export async function planCommit(
  umbrella: Umbrella,
  moved: { name: string }[],
  [subject, heading, ...lines]: [subject: string, heading: string, ...lines: string[]],
  willEditFile = false,
): Promise<UmbrellaCommit | null> {
  const { path: top, wokfilePath } = umbrella;
  const wokfile = isWithin(top, wokfilePath) ? [relative(top, wokfilePath)] : [];
  const status = ["--no-optional-locks", "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--"];
  const changed = fields(await git(top, [...status, ...[...wokfile, ".gitmodules"].map(literal)]), "\0")
    .map((entry) => entry.slice(3));
  const paths = [...moved.map(({ name }) => name), ...wokfile.filter((file) => willEditFile || changed.includes(file))];
  if (paths.length && changed.includes(".gitmodules")) paths.push(...await withNewSubmodules(umbrella));
  const message = lines.length ? [subject, "", heading, ...lines].join("\n") : subject;
  return paths.length ? { message, paths: [...new Set(paths)], id: null } : null;
}

/**
 * Nobody could check out a repository that is new in the wok file without `.gitmodules`. That in turn takes along each
 * pointer that it adds or drops, since git fails on a pointer that it does not describe.
 */
async function withNewSubmodules({ path: top, submodules, wokfile }: Umbrella): Promise<string[]> {
  const listing = await tryGit(top, [
    "config",
    "-z",
    "--blob=HEAD:.gitmodules",
    "--get-regexp",
    "^submodule\\..*\\.path$",
  ]);
  const former = fields(listing.stdout, "\0").map((entry) => tidyPath(entry.slice(entry.indexOf("\n") + 1)));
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
  const quoted = (name: string): string => /^"/.test(name) ? JSON.stringify(name) : name;
  return stageEntries(
    transaction,
    umbrellaAsRepo(umbrella),
    pointers.map(({ name, commit }) => [quoted(name), `${SUBMODULE_MODE} ${commit}`]),
  );
}
