import { GwError } from "../../sys/errors.ts";
import { bestEffort, readFolder, readText, unlessMissing } from "../../sys/files.ts";
import { dirname, join, resolve } from "../../sys/path.ts";
import { readCopyConfig, readSharedRefs } from "../read/inner_repository.ts";
import type { Refs } from "../read/refs.ts";
import { git } from "../run.ts";
import { readFormat } from "../storage/format.ts";
import { initCheckout } from "./new_repository.ts";
import { KNOWN_TAGS } from "./submodule_checkout.ts";

/** Settings that describe one copy's own folder or branches. */
const NOT_COPIED =
  /^(core\.(worktree|bare|repositoryformatversion|filemode|symlinks|ignorecase|precomposeunicode|logallrefupdates|sparsecheckout\w*)$|submodule\..*\.gitdir$|(extensions|branch|gw)\.)/;

/**
 * Makes a repository at `path`, with its git folder at `gitDir` and nothing checked out, from the git folder `source`.
 * It gets the objects as hard links, the settings, the tags and the remote-tracking branches, but no local branch.
 * `git clone` would turn those into remote-tracking branches, and loses objects of a shallow or partial source.
 * Each remote's address goes through `adaptUrl`, since a relative one means something else in the new place.
 */
export async function copyRepository(
  source: string,
  { path, gitDir }: { path: string; gitDir: string },
  adaptUrl: (url: string) => string,
): Promise<void> {
  const { local } = await readCopyConfig(source);
  const { objectFormat, unknown } = readFormat(source);
  if (unknown.length) {
    throw new GwError("wrong-state", `Its copy in ${source} has ${unknown[0]}, which this gw does not know.`, "");
  }
  // Refs are read first, so that each one's objects are there even if the source fetches meanwhile.
  const refs = withKnownTags(await readSharedRefs(source));
  await initCheckout(path, objectFormat, gitDir);
  copyObjects(source, gitDir);
  for (const [key, value] of local.filter(([key]) => !NOT_COPIED.test(key))) {
    await git(path, ["config", "--add", "--", key, /^remote\..*\.(push)?url$/.test(key) ? adaptUrl(value) : value]);
  }
  await createRefs(path, gitDir, refs);
}

function withKnownTags(refs: Refs): Refs {
  return new Map([...refs].flatMap(([name, ref]) => [[name, ref], [name.replace(/^refs\/tags/, KNOWN_TAGS), ref]]));
}

/** Gives the new repository at `gitDir` the objects of `source`, whose format gw must know, as hard links. */
function copyObjects(source: string, gitDir: string): void {
  for (const store of ["objects", "lfs/objects"]) linkTree(join(source, store), join(gitDir, store));
  for (const file of ["shallow", "info/exclude"]) copyText(join(source, file), join(gitDir, file), (text) => text);
  copyText(
    join(source, "objects/info/alternates"),
    join(gitDir, "objects/info/alternates"),
    (text) => text.replace(/^[^#"\n].*/gm, (line) => resolve(source, "objects", line)),
  );
}

/** Gives a repository that has no ref yet all of `refs`. */
async function createRefs(path: string, gitDir: string, refs: Refs): Promise<void> {
  const plain = [...refs].filter(([, { target }]) => !target);
  if (readFormat(gitDir).refStorage !== "files") {
    const input = plain.map(([name, { commit }]) => `create ${name} ${commit}\n`).join("");
    await git(path, ["update-ref", "--stdin"], { input });
  } else {
    // `update-ref` would make a file for each, which is slow, and fails on macOS where two differ only in case.
    Deno.writeTextFileSync(
      join(gitDir, "packed-refs"),
      plain.map(([name, { commit }]) => `${commit} ${name}\n`).join(""),
    );
  }
  for (const [name, { target }] of refs) if (target) await git(path, ["symbolic-ref", name, target]);
}

/** Objects never change, so they can be shared. `info` holds files that do, and `tmp_` ones are half written. */
function linkTree(from: string, to: string): void {
  for (const { name, isDirectory, isFile } of readFolder(from)) {
    if (isDirectory && name !== "info") linkTree(join(from, name), join(to, name));
    if (!isFile || name.startsWith("tmp_")) continue;
    Deno.mkdirSync(to, { recursive: true });
    const [source, target] = [join(from, name), join(to, name)];
    if (bestEffort(() => Deno.linkSync(source, target)) === null) {
      unlessMissing(() => Deno.copyFileSync(source, target));
    }
  }
}

function copyText(from: string, to: string, adapt: (text: string) => string): void {
  const text = readText(from);
  if (text === null) return;
  Deno.mkdirSync(dirname(to), { recursive: true });
  Deno.writeTextFileSync(to, adapt(text));
}
