// Questions about single files: what commits hold at a path, whether git tracks it, and which object it would become.

import { join } from "../../sys/path.ts";
import { gitFailure } from "../failure.ts";
import { fields, git, gitPolicy, tryGit } from "../run.ts";
import { FETCHED_REFS } from "./refs.ts";

/** What a commit holds at a path. `not-fetched` is a file that a partial clone lacks and may not fetch. */
export type CommittedFile = { kind: "file"; bytes: Uint8Array } | { kind: "absent" | "not-fetched" };

/** Reads `path` from `commit`, following symlinks that stay inside the commit. */
export async function readCommittedFile(
  cwd: string,
  commit: string,
  path: string,
  isPartialClone: boolean,
): Promise<CommittedFile> {
  const args = ["cat-file", "--batch=%(objecttype)", "--follow-symlinks"];
  const result = await tryGit(cwd, args, { input: `${commit}:${path}\n` });
  const isBlob = result.stdout.startsWith("blob\n");
  if (!isBlob && isPartialClone && gitPolicy.offline) {
    // A newer git gives the same answer for a file that is absent and a file that it may not fetch. The tree knows.
    const listed = await tryGit(cwd, ["ls-tree", commit, "--", path]);
    if (!listed.ok || listed.stdout.startsWith("100")) return { kind: "not-fetched" };
  }
  if (!result.ok) throw gitFailure(args, result);
  return isBlob ? { kind: "file", bytes: result.stdoutBytes.subarray("blob\n".length, -1) } : { kind: "absent" };
}

/** How far back the search for a file's versions goes, beyond the commits that refs and reflogs name. */
const MOST_COMMITS = 10_000;
/** The stash and other tools' refs are left out, since their snapshots hold files that the user never committed. */
const SHARED_REFS = [
  ...["--branches", "--remotes", "--tags", "HEAD", "ORIG_HEAD", "FETCH_HEAD"],
  ...[FETCHED_REFS, "refs/pull", "refs/merge-requests", "refs/changes"].map((prefix) => `--glob=${prefix}`),
];

export interface FileVersions {
  /** Each distinct content, as a checkout would have written it. */
  contents: Uint8Array[];
  /** Whether some commit had a symlink at the path that leads out of the commit. */
  hasLink: boolean;
}

/**
 * Reads `path`, which is relative to `folder`, from every commit, or with `onlyHead` from HEAD alone. A partial clone
 * fetches nothing for this, because a version that it lacks was never checked out.
 */
export async function readFileVersions(folder: string, path: string, onlyHead: boolean): Promise<FileVersions> {
  const ask = (args: string[], lines?: string[]) =>
    tryGit(folder, args, { env: { GIT_LFS_SKIP_SMUDGE: "1" }, offline: true, input: lines && `${lines.join("\n")}\n` });
  // Git may stop at the first object that a partial clone lacks, so the commits that were checked out come first.
  const walks = [
    ["--walk-reflogs", "HEAD", "--branches", "--remotes"],
    ["--no-walk", ...SHARED_REFS],
    [`--max-count=${MOST_COMMITS}`, ...SHARED_REFS],
  ];
  const commits = onlyHead ? ["HEAD"] : (await Promise.all(
    walks.map((walk) => ask(["rev-list", "--ignore-missing", ...walk, "--"])),
  )).flatMap(({ stdout }) => fields(stdout));
  if (!commits.length) return { contents: [], hasLink: false };
  const { stdout } = await ask(
    ["cat-file", "--batch-check", "--follow-symlinks"],
    [...new Set(commits)].map((commit) => `${commit}:./${path}`),
  );
  const contents: Uint8Array[] = [];
  for (const blob of new Set(stdout.match(/^\w+(?= blob )/gm))) {
    // A filter such as git-crypt makes the checked-out file differ from the blob.
    const checkedOut = await ask(["cat-file", "--filters", `--path=${path}`, blob]);
    contents.push((checkedOut.ok ? checkedOut : await ask(["cat-file", "blob", blob])).stdoutBytes);
  }
  return { contents, hasLink: /^(symlink|dangling) \d/m.test(stdout) };
}

/** The tracked paths at or below `path`, in any mix of upper and lower case. Null if git cannot tell. */
export async function listTrackedIgnoringCase(folder: string, path: string): Promise<string[] | null> {
  const { ok, stdout } = await tryGit(folder, ["ls-files", "-z", "--", `:(literal,icase)${path}`]);
  return ok ? fields(stdout, "\0") : null;
}

const FILES_PER_CALL = 500;

/** The ids that `git add` would give the regular files at `paths`, in the same order. Nothing is written. */
export async function objectIdsOfFiles(top: string, paths: string[]): Promise<string[]> {
  const ids: string[] = [];
  for (let start = 0; start < paths.length; start += FILES_PER_CALL) {
    ids.push(...fields(await git(top, ["hash-object", "--", ...paths.slice(start, start + FILES_PER_CALL)])));
  }
  return ids;
}

/** The id that `git add` would give the symlink at `path`. Given the path itself, git would follow the link. */
export function objectIdOfSymlink(top: string, path: string): Promise<string> {
  return git(top, ["hash-object", "--stdin"], { input: Deno.readLinkSync(join(top, path)) });
}
