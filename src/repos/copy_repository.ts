import { GitConfig } from "../git/config.ts";
import { FETCHED_REFS } from "../git/refs.ts";
import { fields, git } from "../git/run.ts";
import { attempt, readFolder, readText, unlessMissing } from "../sys/files.ts";
import { dirname, join, resolve } from "../sys/path.ts";
import { inGitDir, worktreeOf } from "./copies.ts";
import { absoluteUrl } from "./submodule_url.ts";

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
  const patterns = ["refs/remotes", "refs/tags", FETCHED_REFS];
  const refs = await git(
    "/",
    inGitDir(source, ["for-each-ref", "--format=%(refname) %(objectname) %(symref)", ...patterns]),
  );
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
  await createRefs(path, fields(refs).map((line) => line.split(" ")));
}

async function createRefs(path: string, refs: string[][]): Promise<void> {
  const input = refs.filter(([, , target]) => !target).map(([name, id]) => `create ${name} ${id}\n`).join("");
  await git(path, ["update-ref", "--stdin"], { input });
  for (const [name = "", , target] of refs) if (target) await git(path, ["symbolic-ref", name, target]);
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
