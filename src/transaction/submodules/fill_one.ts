import { readGitConfig } from "../../git/read/config.ts";
import { unreachable } from "../../git/read/network.ts";
import { currentBranch, FETCHED_REFS, shortId } from "../../git/read/refs.ts";
import { git, tryGit } from "../../git/run.ts";
import type { Connect } from "../../git/read/run_across.ts";
import { linkSubmodule } from "../../git/write/submodule_links.ts";
import { GwError } from "../../sys/errors.ts";
import { deleteTree, readFolder } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";
import { askCopy } from "../../submodules/copies.ts";
import { copyRepository } from "./copy_repository.ts";
import { markClonedTags } from "./first_refs.ts";
import { mainRemote } from "../../submodules/url.ts";

/** An empty submodule, and all that is needed to fill it. */
export interface EmptySubmodule {
  /** Its folder, which is empty. */
  path: string;
  /** Where its git folder goes, which does not exist yet. */
  gitDir: string;
  commit: string;
  url: string | null;
  /** The git folders of other copies of it. */
  copies: string[];
  /** How the superproject reaches its own remote, which a clone from the network takes over. */
  sshCommand: string | null;
}

/** Marks a URL as not typed by the user, as `git submodule` does, so that `protocol.*.allow` guards it. */
const DISTRUSTED = { env: { GIT_PROTOCOL_FROM_USER: "0" } };

/**
 * Checks out one submodule at its commit, from a copy on disk where there is one. Without `connect` it stays offline.
 * @throws if that fails, and leaves the folder empty then.
 */
export async function fillSubmodule(submodule: EmptySubmodule, connect: Connect | null): Promise<void> {
  const { path, gitDir, commit, copies } = submodule;
  try {
    for (const folder of [path, dirname(gitDir)]) Deno.mkdirSync(folder, { recursive: true });
    const complete = await firstWithCommit(copies, commit);
    const source = complete ?? copies[0];
    if (source) await copyRepository(source, path, gitDir);
    else await clone(submodule, connect);
    await linkSubmodule(path, gitDir);
    if (!complete) await fetchCommit(submodule, connect, source !== undefined);
    const cloned = source ? null : await currentBranch(path);
    await git(path, ["checkout", "--quiet", "--force", "--no-recurse-submodules", "--detach", commit]);
    // A branch that a clone made is at the remote's tip, where the recorded commit is wanted. An empty remote has none.
    if (cloned) await tryGit(path, ["branch", "--delete", "--force", "--", cloned]);
  } catch (error) {
    deleteTree(gitDir);
    for (const { name } of readFolder(path)) deleteTree(join(path, name));
    throw error;
  }
}

async function firstWithCommit(gitDirs: string[], commit: string): Promise<string | undefined> {
  for (const gitDir of gitDirs) {
    if ((await askCopy(gitDir, ["cat-file", "-t", `${commit}^{commit}`])).length) return gitDir;
  }
}

async function clone({ path, gitDir, url, sshCommand }: EmptySubmodule, connect: Connect | null): Promise<void> {
  if (!connect) throw new GwError("not-found", "There is no copy of it on this disk, and fetching is off.", "");
  // deno-lint-ignore no-control-regex
  if (!url || /^-|[\x00-\x1f]/.test(url)) {
    throw new GwError("invalid-config", ".gitmodules gives no usable URL for it.", "Correct .gitmodules.");
  }
  const options = ["--no-checkout", "--origin=origin", `--separate-git-dir=${gitDir}`];
  if (sshCommand) options.push(`--config=core.sshCommand=${sshCommand}`);
  const result = await connect(dirname(path), ["clone", ...options, "--", url, path], DISTRUSTED);
  if (!result.ok) throw unreachable(url, result);
  await markClonedTags(path);
}

/** Fetches the branches if they may be stale, and then the commit itself if none of them holds it. */
async function fetchCommit(
  { path, gitDir, commit }: EmptySubmodule,
  connect: Connect | null,
  copied: boolean,
): Promise<void> {
  const remote = mainRemote(await readGitConfig(path));
  const missing = (where: string): GwError =>
    new GwError("not-found", `Its commit ${shortId(commit)} is ${where}.`, "");
  if (!connect || !remote) throw missing(`not on this disk, and ${connect ? "it has no remote" : "fetching is off"}`);
  const fetch = ["fetch", "--no-recurse-submodules", "--", remote];
  if (copied) {
    const result = await connect(path, fetch);
    if (!result.ok) throw unreachable(remote, result);
  }
  const onBranch = await tryGit(path, [
    "for-each-ref",
    "--count=1",
    "--contains",
    commit,
    "refs/remotes",
    FETCHED_REFS,
  ]);
  if (onBranch.ok && onBranch.stdout) return;
  await connect(path, [...fetch, `${commit}:${FETCHED_REFS}/commits/${commit}`]);
  if (!await firstWithCommit([gitDir], commit)) throw missing("neither on this disk nor on its remote");
}
