import { GitConfig } from "../../git/read/config.ts";
import { copyObjects, createRefs } from "../../git/write/copy_storage.ts";
import { readFormat } from "../../git/storage/format.ts";
import { git } from "../../git/run.ts";
import { GwError } from "../../sys/errors.ts";
import { inGitDir, worktreeOf } from "../../submodules/copies.ts";
import { readSharedRefs } from "./first_refs.ts";
import { absoluteUrl } from "../../submodules/url.ts";

/** Settings that describe one copy's own folder or branches. */
const NOT_COPIED =
  /^(core\.(worktree|bare|repositoryformatversion|filemode|symlinks|ignorecase|precomposeunicode|logallrefupdates|sparsecheckout\w*)$|submodule\..*\.gitdir$|(extensions|branch|gw)\.)/;

/**
 * Makes a repository at `path`, with its git folder at `gitDir` and nothing checked out, from the git folder `source`.
 * It gets the objects as hard links, the settings, the tags and the remote-tracking branches, but no local branch.
 * `git clone` would turn those into remote-tracking branches, and loses objects of a shallow or partial source.
 */
export async function copyRepository(source: string, path: string, gitDir: string): Promise<void> {
  const { local } = new GitConfig(await git("/", inGitDir(source, ["config", "--list", "--show-scope", "-z"])));
  const { objectFormat, unknown } = readFormat(source);
  if (unknown.length) {
    throw new GwError("wrong-state", `Its copy in ${source} has ${unknown[0]}, which this gw does not know.`, "");
  }
  // Refs are read first, so that each one's objects are there even if the source fetches meanwhile.
  const refs = await readSharedRefs(source);
  await git(path, ["init", "--quiet", `--object-format=${objectFormat}`, `--separate-git-dir=${gitDir}`]);
  copyObjects(source, gitDir);
  for (const [key, value] of local.filter(([key]) => !NOT_COPIED.test(key))) {
    const isUrl = /^remote\..*\.(push)?url$/.test(key);
    await git(path, ["config", "--add", "--", key, isUrl ? absoluteUrl(value, worktreeOf(source) ?? source) : value]);
  }
  await createRefs(path, gitDir, refs);
}
