import { readGitConfig } from "../git/read/config.ts";
import { resolveCommit } from "../git/read/refs.ts";
import { git, literal } from "../git/run.ts";
import { commonDirOf, readFormat } from "../git/storage/format.ts";
import { gitDirOf, isRecord, isWorktreeTop } from "../git/storage/git_dir.ts";
import { setGitConfig } from "../git/write/config.ts";
import { type Declared, isInnerPath, readDeclared } from "../submodules/gitmodules.ts";
import { absoluteUrl, mainRemoteUrl } from "../submodules/url.ts";
import { type NewEntry, newWokfile, withEntry } from "../submodules/wokfile/edit.ts";
import { readWokfile, WOKFILE } from "../submodules/wokfile/read.ts";
import { GwError } from "../sys/errors.ts";
import { exists, isFolder, readFolder, realPath } from "../sys/files.ts";
import { join, resolve } from "../sys/path.ts";
import { writeTextFile } from "../sys/text_file.ts";
import { cmd, shellQuote } from "../sys/words.ts";
import { registerSubmodules } from "../transaction/submodules/register.ts";
import { entryFor } from "./entries.ts";
import { inEach, type ReposOptions, type Result, successes } from "./results.ts";
import { readSuperproject, type Superproject } from "./umbrella.ts";

/** What becomes of one clone. */
export type Membership =
  | { action: "register"; url: string; hasRemote: boolean; commit: string }
  | { action: "registered" | "no-commit" | "not-a-clone" };

export interface Assembled {
  path: string;
  wokfilePath: string;
  repos: Result<Membership>[];
  /** The entries that the wok file gains. */
  added: NewEntry[];
}

/**
 * Makes `folder` an umbrella of the clones directly in it. It stages them and commits nothing. The clones are only
 * read: each keeps its own `.git` folder. Whatever is in place already stays as it is.
 */
export async function assemble(
  folder: string,
  wokfileName: string | undefined,
  options: ReposOptions,
): Promise<Assembled> {
  const superproject = await superprojectAt(folder, wokfileName ?? WOKFILE);
  const { path, wokfilePath } = superproject;
  const wokfile = readWokfile(wokfilePath);
  const clones = readFolder(path).filter(({ name, isDirectory }) =>
    isDirectory && isInnerPath(name) && gitDirOf(join(path, name))
  )
    .map(({ name }) => name).sort().map((name) => ({ name, path: join(path, name) }));
  if (!clones.length && !superproject.submodules.length) {
    throw new GwError(
      "not-found",
      `There is no clone directly in ${path}.`,
      "Clone the project's repositories into it first.",
    );
  }
  const declared = await readDeclared(join(path, ".gitmodules"));
  // A repository can point only at commits that use its own hash.
  const hash = hashOf(gitDirOf(path) ? path : clones[0]?.path ?? path);
  if (!options.dryRun && !gitDirOf(path)) await git(path, ["init", "--quiet", `--object-format=${hash}`]);
  // One at a time, since all write to the same three files.
  const repos = await inEach(clones, "Registering", { ...options, jobs: 1 }, async ({ name }) => {
    const plan = await examine(superproject, name, declared);
    const own = hashOf(join(path, name));
    if (plan.action === "register" && own !== hash) {
      const message = `It uses ${own} and the umbrella ${hash}, and git cannot mix the two.`;
      throw new GwError("wrong-state", message, "Move it out of this folder, or into an umbrella of its own.");
    }
    if (plan.action === "register" && !options.dryRun) await register(path, { name, ...plan }, declared);
    return plan;
  });

  const members = successes(repos).filter(({ action }) => action === "register").map(({ name }) => name);
  const added: NewEntry[] = [];
  for (const name of new Set([...superproject.submodules.map(({ path }) => path), ...members])) {
    if (!wokfile?.entries.some(({ path }) => path === name)) {
      added.push(await entryFor(superproject, name, options.reporter));
    }
  }
  if (!options.dryRun) {
    if (!wokfile) writeTextFile(wokfilePath, newWokfile(added), null);
    else if (added.length) writeTextFile(wokfilePath, added.reduce(withEntry, wokfile.text), wokfile);
  }
  return { path, wokfilePath, repos, added };
}

function hashOf(top: string): string {
  return readFormat(commonDirOf(gitDirOf(top) ?? top)).objectFormat;
}

async function superprojectAt(folder: string, wokfileName: string): Promise<Superproject> {
  if (!isFolder(folder)) {
    throw new GwError("not-found", `There is no folder ${folder}.`, "Name the folder that holds the clones.");
  }
  const path = realPath(folder);
  const place = { cwd: path, path, wokfilePath: resolve(path, wokfileName) };
  if (!exists(join(path, ".git"))) return { ...place, branch: null, submodules: [] };
  if (isWorktreeTop(path)) return await readSuperproject(place);
  const message = `${path} belongs to a repository, but is not one of its worktrees.`;
  throw new GwError("wrong-state", message, "Name a plain folder or a worktree that holds the clones.");
}

async function examine(superproject: Superproject, name: string, declared: Declared[]): Promise<Membership> {
  const path = join(superproject.path, name);
  const known = superproject.submodules.find((submodule) => submodule.path === name);
  // What `git submodule add` records for a repository that is nowhere else. A remote added since then replaces it.
  const placeholder = `./${name}`;
  if (known && known.url !== placeholder && known.url !== null) return { action: "registered" };
  if (!isWorktreeTop(path) || isRecord(gitDirOf(path) ?? path)) return { action: "not-a-clone" };
  const commit = known?.commit ?? await resolveCommit(path, "HEAD");
  if (!commit) return { action: "no-commit" };
  // .gitmodules gets committed, so a password or token in the address must stay out of it.
  const url = mainRemoteUrl(await readGitConfig(path), path)?.replace(/^(https?:\/\/)[^/]*@/i, "$1");
  if (known?.url && !url) return { action: "registered" };
  if (!known) await requireRoom(superproject, name, declared);
  return { action: "register", url: url ?? placeholder, hasRemote: url !== undefined, commit };
}

async function requireRoom(superproject: Superproject, name: string, declared: Declared[]): Promise<void> {
  if (/^-|\n/.test(name)) {
    const message = "git takes no submodule whose path starts with a dash or has a line break.";
    throw new GwError("invalid-name", message, "Rename the folder, then assemble again.");
  }
  if (declared.some((other) => other.name === name && other.path !== name)) {
    const hint = `Add it under another name: \`git submodule add --name <name> <url> ${shellQuote(name)}\`.`;
    throw new GwError("already-exists", "Another submodule has its name in .gitmodules.", hint);
  }
  if (
    gitDirOf(superproject.path) &&
    /^(?!160000)\d/.test(await git(superproject.path, ["ls-files", "--stage", "--", literal(name)]))
  ) {
    const hint = `${cmd`git -C ${superproject.path} rm -r --cached ${name}`} stops that, and deletes no file.`;
    throw new GwError("already-exists", "The umbrella tracks files in it.", hint);
  }
}

/** The URL in `.gitmodules` comes last: until it is there, a repeat does all of this again. */
async function register(
  top: string,
  clone: { name: string; url: string; commit: string },
  declared: Declared[],
): Promise<void> {
  const { name: path, url, commit } = clone;
  const name = declared.find((other) => other.path === path)?.name ?? path;
  const section = `submodule.${name}`;
  await git(top, ["update-index", "--add", "--cacheinfo", `160000,${commit},${path}`]);
  await setGitConfig(top, { [`${section}.url`]: absoluteUrl(url, top), [`${section}.active`]: "true" });
  await registerSubmodules(top, [{ name, url, folder: name }]);
  for (const [key, value] of Object.entries({ path, url })) {
    await git(top, ["config", "--file", ".gitmodules", "--", `${section}.${key}`, value]);
  }
  await git(top, ["update-index", "--add", "--", ".gitmodules"]);
}
