import { readGitConfig } from "../../git/read/config.ts";
import { fetchPlainly } from "../../git/read/fetch.ts";
import { firstCopyWith } from "../../git/read/inner_repository.ts";
import { type Connection, unreachable } from "../../git/read/network.ts";
import { currentBranch, FETCHED_REFS, isInFetchedRef, shortId } from "../../git/read/refs.ts";
import { worktreeOf } from "../../git/storage/modules.ts";
import { copyRepository } from "../../git/write/copy_storage.ts";
import { checkOutSubmodule, cloneSubmodule, dropClonedBranch } from "../../git/write/submodule_checkout.ts";
import { linkSubmodule } from "../../git/write/submodule_links.ts";
import { absoluteUrl, mainRemote } from "../../submodules/url.ts";
import { GwError } from "../../sys/errors.ts";
import { deleteTree, readFolder } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";
import type { Transaction } from "../changes/change.ts";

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

/**
 * Checks out one submodule at its commit, from a copy on disk where there is one. Without a `connection` it stays
 * offline.
 * @throws if that fails, and leaves the folder empty then.
 */
export async function fillSubmodule(
  _transaction: Transaction,
  submodule: EmptySubmodule,
  connection: Connection | null,
): Promise<void> {
  const { path, gitDir, commit, copies } = submodule;
  try {
    for (const folder of [path, dirname(gitDir)]) Deno.mkdirSync(folder, { recursive: true });
    const complete = await firstCopyWith(copies, commit);
    const source = complete ?? copies[0];
    if (source) await copyRepository(source, submodule, (url) => absoluteUrl(url, worktreeOf(source) ?? source));
    else await clone(submodule, connection);
    await linkSubmodule(path, gitDir);
    if (!complete) await fetchCommit(submodule, connection, source !== undefined);
    const cloned = source ? null : await currentBranch(path);
    await checkOutSubmodule(path, commit);
    // The branch that a clone makes is at the remote's tip, but a branch here should start at the recorded commit.
    if (cloned) await dropClonedBranch(path, cloned);
  } catch (error) {
    deleteTree(gitDir);
    for (const { name } of readFolder(path)) deleteTree(join(path, name));
    throw error;
  }
}

async function clone({ path, gitDir, url, sshCommand }: EmptySubmodule, connection: Connection | null): Promise<void> {
  if (!connection) throw new GwError("not-found", "There is no copy of it on this disk, and fetching is off.", "");
  // deno-lint-ignore no-control-regex
  if (!url || /^-|[\x00-\x1f]/.test(url)) {
    throw new GwError("invalid-config", ".gitmodules gives no usable URL for it.", "Correct .gitmodules.");
  }
  const failure = await cloneSubmodule({ url, path, gitDir, sshCommand }, connection);
  if (failure) throw unreachable(url, failure);
}

/** Fetches the branches if they may be stale, and then the commit itself if none of them holds it. */
async function fetchCommit(
  { path, gitDir, commit }: EmptySubmodule,
  connection: Connection | null,
  copied: boolean,
): Promise<void> {
  const remote = mainRemote(await readGitConfig(path));
  const missing = (where: string): GwError =>
    new GwError("not-found", `Its commit ${shortId(commit)} is ${where}.`, "");
  if (!connection || !remote) {
    throw missing(`not on this disk, and ${connection ? "it has no remote" : "fetching is off"}`);
  }
  const failure = copied && await fetchPlainly(path, { remote, connection });
  if (failure) throw unreachable(remote, failure);
  if (await isInFetchedRef(path, commit)) return;
  await fetchPlainly(path, { remote, refspecs: [`${commit}:${FETCHED_REFS}/commits/${commit}`], connection });
  if (!await firstCopyWith([gitDir], commit)) throw missing("neither on this disk nor on its remote");
}
