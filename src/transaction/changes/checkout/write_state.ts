import { git, tryGit } from "../../../git/run.ts";
import { diffTrees, editTree, setIndex } from "../../../git/read/trees.ts";
import type { CheckoutState } from "../kinds.ts";
import { exists } from "../../../sys/files.ts";
import { allFinished, LOCAL_JOBS, mapParallel } from "../../../sys/parallel.ts";
import { join } from "../../../sys/path.ts";
import { type Trees, treesOf } from "../../../snapshots/snapshot.ts";

/**
 * Takes a checkout from the state `now` to `wanted`, and touches only the files that differ. A file that has changed
 * since `now` was taken makes it fail, and is not overwritten.
 */
export async function writeState(path: string, now: CheckoutState, wanted: CheckoutState): Promise<void> {
  const [from, to] = await allFinished([treesOf(path, now), treesOf(path, wanted)]);
  const refresh = () => tryGit(path, ["update-index", "-q", "--unmerged", "--ignore-submodules", "--refresh"]);
  if (from.files !== to.files) {
    // Git writes a file only where it agrees with the index.
    const changing = now.edits && await diffTrees(path, from.files, to.files);
    if (changing) await setIndex(path, from.files, (file) => changing.has(file));
    await refresh();
    await git(path, ["read-tree", "--no-recurse-submodules", "-m", "-u", from.files, to.files]);
  }
  if (now.edits || wanted.edits) {
    await setIndex(path, to.index);
    await refresh();
  }
  const { assumedUnchanged = [], intentToAdd = [] } = wanted.edits ?? {};
  const present = (files: string[]): string => files.filter((file) => exists(join(path, file))).join("\0");
  const [assumed, intended] = [present(assumedUnchanged), present(intentToAdd)];
  if (assumed) await tryGit(path, ["update-index", "--assume-unchanged", "-z", "--stdin"], { input: assumed });
  if (intended) {
    const args = ["add", "--intent-to-add", "--force", "--pathspec-from-file=-", "--pathspec-file-nul"];
    await tryGit(path, args, { input: intended, env: { GIT_LITERAL_PATHSPECS: "1" } });
  }
  await writeHead(path, now, wanted);
}

async function writeHead(path: string, now: CheckoutState, { branch, head }: CheckoutState): Promise<void> {
  if (branch === now.branch && head === now.head) return;
  // Git's own words, by which a later reader of the reflog tells a jump from a commit.
  const reason = branch === now.branch
    ? `reset: moving to ${head}`
    : `checkout: moving from ${now.branch ?? now.head} to ${branch ?? head}`;
  const ref = branch === null ? "HEAD" : `refs/heads/${branch}`;
  if (branch !== null && branch !== now.branch) await git(path, ["symbolic-ref", "-m", reason, "HEAD", ref]);
  else if (head === null) await git(path, ["update-ref", "-d", ref, now.head ?? ""]);
  else await git(path, ["update-ref", "--no-deref", "-m", reason, ref, head, ...now.head ? [now.head] : []]);
}

/** The way back to a state, and the paths on it that git may have touched and that hold something else by now. */
export interface WayBack extends Trees {
  spared: string[];
  overwritten: Record<keyof Trees, string[]>;
}

/**
 * Works out how to get to `wanted` without costing what the user has written meanwhile: a path stays as it is `now`,
 * unless one of the trees that git was working with, `known`, accounts for it, or it `mustGo`.
 */
export async function keepLaterEdits(
  path: string,
  now: Trees,
  wanted: Trees,
  known: string[],
  mustGo: (file: string, isTouched: boolean) => boolean = () => false,
): Promise<WayBack> {
  const spared: string[] = [];
  const overwritten: WayBack["overwritten"] = { index: [], files: [] };
  const merge = async (kind: keyof Trees): Promise<string> => {
    const differences = await diffTrees(path, wanted[kind], now[kind]);
    if (!differences.size) return wanted[kind];
    const versions = await mapParallel([...new Set(known)], LOCAL_JOBS, (tree) => diffTrees(path, wanted[kind], tree));
    const staying = [...differences].filter(([file, { after }]) => {
      const possible = versions.flatMap((diff) => diff.get(file) ?? []).map((entry) => entry.after);
      // Git deletes a file before it writes it, and may have been stopped at once.
      if (possible.includes(after) || (possible.length > 0 && (after === null || EMPTY_FILE.test(after)))) return false;
      const goes = mustGo(file, possible.length > 0);
      if (goes) overwritten[kind].push(file);
      else if (kind === "files" && possible.length) spared.push(file);
      return !goes;
    });
    return await editTree(path, wanted[kind], staying.map(([file, { after }]) => [file, after]));
  };
  return { index: await merge("index"), files: await merge("files"), spared, overwritten };
}

/** The empty blob, by SHA-1 or SHA-256. */
const EMPTY_FILE = / (e69de29bb2d1d6434b8b29ae775ad8c2e48c5391|473a0f4c3be8a93681a267e3b1e9a7dc\w{32})$/;
