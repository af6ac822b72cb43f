import { GitConfig } from "../git/config.ts";
import { git } from "../git/run.ts";
import { attempt, readFolder, readText, unlessMissing } from "../sys/files.ts";
import { dirname, join, resolve } from "../sys/path.ts";
import { inGitDir, worktreeOf } from "./copies.ts";
import { createRefs, readSharedRefs } from "./first_refs.ts";
import { absoluteUrl } from "./url.ts";

/** Settings that describe one copy's own folder or branches. */
const NOT_COPIED =
  /^(core\.(worktree|bare|repositoryformatversion|filemode|symlinks|ignorecase|precomposeunicode|logallrefupdates|sparsecheckout\w*)$|(extensions|branch|gw)\.)/;

/**
 * Makes a repository at `path`, with its git folder at `gitDir` and nothing checked out, from the git folder `source`.
 * It gets the objects as hard links, the settings, the tags and the remote-tracking branches, but no local branch.
 * `git clone` would turn those into remote-tracking branches, and loses objects of a shallow or partial source.
 */
export async function copyRepository(source: string, path: string, gitDir: string): Promise<void> {
  const { local } = new GitConfig(await git("/", inGitDir(source, ["config", "--list", "--show-scope", "-z"])));
  const format = local.find(([key]) => key === "extensions.objectformat")?.[1] ?? "sha1";
  // Refs are read first, so that each one's objects are there even if the source fetches meanwhile.
  const refs = await readSharedRefs(source);
  await git(path, ["init", "--quiet", `--object-format=${format}`, `--separate-git-dir=${gitDir}`]);
  for (const store of ["objects", "lfs/objects"]) linkTree(join(source, store), join(gitDir, store));
  for (const file of ["shallow", "info/exclude"]) copyText(join(source, file), join(gitDir, file), (text) => text);
  copyText(
    join(source, "objects/info/alternates"),
    join(gitDir, "objects/info/alternates"),
    (text) => text.replace(/^[^#"\n].*/gm, (line) => resolve(source, "objects", line)),
  );
  for (const [key, value] of local.filter(([key]) => !NOT_COPIED.test(key))) {
    const isUrl = /^remote\..*\.(push)?url$/.test(key);
    await git(path, ["config", "--add", "--", key, isUrl ? absoluteUrl(value, worktreeOf(source) ?? source) : value]);
  }
  await createRefs(path, gitDir, refs);
}

/** Objects never change, so they can be shared. `info` holds files that do, and `tmp_` ones are half written. */
function linkTree(from: string, to: string): void {
  for (const { name, isDirectory, isFile } of readFolder(from)) {
    if (isDirectory && name !== "info") linkTree(join(from, name), join(to, name));
    if (!isFile || name.startsWith("tmp_")) continue;
    Deno.mkdirSync(to, { recursive: true });
    const [source, target] = [join(from, name), join(to, name)];
    if (attempt(() => Deno.linkSync(source, target)) === null) unlessMissing(() => Deno.copyFileSync(source, target));
  }
}

function copyText(from: string, to: string, adapt: (text: string) => string): void {
  const text = readText(from);
  if (text === null) return;
  Deno.mkdirSync(dirname(to), { recursive: true });
  Deno.writeTextFileSync(to, adapt(text));
}
