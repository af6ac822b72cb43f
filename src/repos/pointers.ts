import { resolveCommit } from "../git/refs.ts";
import { fields, git, tryGit } from "../git/run.ts";
import { uninterrupted } from "../sys/interrupt.ts";
import { allFinished } from "../sys/parallel.ts";
import { isWithin, relative } from "../sys/path.ts";
import type { Site } from "./umbrella.ts";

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

/** The commits that `revision` of the umbrella records for the submodules `names`. Empty if it does not exist. */
export async function readPointers(top: string, revision: string, names: string[]): Promise<Map<string, string>> {
  if (!names.length || !await resolveCommit(top, revision)) return new Map();
  const listing = await git(top, ["ls-tree", "-z", revision, "--", ...names.map(literal)]);
  return new Map(
    fields(listing, "\0").flatMap((entry) => {
      const [, commit, name] = entry.match(/^160000 commit (\w+)\t(.*)$/s) ?? [];
      return commit && name ? [[name, commit]] : [];
    }),
  );
}

/** Those of `pointers` that differ from the umbrella's last commit, each with what that records. */
export async function movedPointers<T extends Pointer>(
  site: Site,
  pointers: T[],
): Promise<(T & { recorded: string | null })[]> {
  const recorded = await readPointers(site.path, "HEAD", pointers.map(({ name }) => name));
  return pointers.map((pointer) => ({ ...pointer, recorded: recorded.get(pointer.name) ?? null }))
    .filter(({ commit, recorded }) => commit !== recorded);
}

/**
 * Plans a commit of the `moved` pointers, and of the wok file if it has changed. A pointer that is new takes
 * `.gitmodules` with it, since nobody could check it out otherwise. Null if there is nothing to commit.
 */
export async function planCommit(
  site: Site,
  moved: { name: string; recorded: string | null }[],
  [subject, heading, ...lines]: [subject: string, heading: string, ...lines: string[]],
  willEditFile = false,
): Promise<UmbrellaCommit | null> {
  const wokfile = isWithin(site.path, site.wokfilePath) ? [relative(site.path, site.wokfilePath)] : [];
  const files = [...wokfile, ...(moved.some(({ recorded }) => !recorded) ? [".gitmodules"] : [])];
  const status = ["--no-optional-locks", "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--"];
  const changed = files.length ? fields(await git(site.path, [...status, ...files.map(literal)]), "\0") : [];
  const paths = [
    ...moved.map(({ name }) => name),
    ...changed.map((entry) => entry.slice(3)),
    ...(willEditFile ? wokfile : []),
  ];
  const message = lines.length ? [subject, "", heading, ...lines].join("\n") : subject;
  return paths.length ? { message, paths: [...new Set(paths)], id: null } : null;
}

/** Makes the commit, with the user's hooks and signing. Whatever else is staged stays staged, and out of it. */
export async function makeCommit({ path: top }: Site, plan: UmbrellaCommit): Promise<UmbrellaCommit> {
  const paths = plan.paths.map(literal);
  const [parent, others] = await allFinished([
    resolveCommit(top, "HEAD"),
    git(top, ["ls-files", "-z", "--others", "--", ...paths]),
  ]);
  const untracked = fields(others, "\0").map(literal);
  // With `submodule.<name>.ignore`, git would take a commit of pointers for an empty one.
  const options = ["--quiet", "--only", "--allow-empty", "--cleanup=whitespace"];
  let failure: unknown;
  try {
    if (untracked.length) await git(top, ["add", "--intent-to-add", "--", ...untracked]);
    await git(top, ["commit", ...options, "-m", plan.message, "--", ...paths]);
  } catch (error) {
    failure = error;
  }
  // HEAD tells whether it was made: Ctrl-C may have come just afterwards, when nothing must be rolled back.
  return await uninterrupted(async () => {
    const id = await resolveCommit(top, "HEAD");
    if (!failure || id !== parent) return { ...plan, id };
    if (untracked.length) await tryGit(top, ["rm", "--quiet", "--cached", "--", ...untracked]);
    throw failure;
  });
}

export async function stagePointers(site: Site, pointers: Pointer[]): Promise<void> {
  const input = pointers.map(({ name, commit }) => `160000 ${commit}\t${name}\0`).join("");
  if (input) await git(site.path, ["update-index", "-z", "--index-info"], { input });
}

/** A pathspec that means just this path. */
export function literal(path: string): string {
  return `:(literal)${path}`;
}
