import { readGitConfig } from "../git/read/config.ts";
import { tracksFilesAt } from "../git/read/paths.ts";
import { resolveCommit } from "../git/read/refs.ts";
import { commonDirOf, readFormat } from "../git/storage/format.ts";
import { gitDirOf, isRecord, isWorktreeTop } from "../git/storage/git_dir.ts";
import { dotGitKind } from "../git/storage/names.ts";
import { makeRepositoryIn } from "../operations/clone/new_workspace.ts";
import { openRepository, type Repository } from "../repository/repository.ts";
import { type Declared, isInnerPath, readDeclared } from "../submodules/gitmodules.ts";
import { mainRemoteUrl } from "../submodules/url.ts";
import { type NewEntry, newWokfile, withEntry } from "../submodules/wokfile/edit.ts";
import { readWokfile, WOKFILE, type Wokfile } from "../submodules/wokfile/read.ts";
import { GwError } from "../sys/errors.ts";
import { isFolder, readFolder, realPath } from "../sys/files.ts";
import { LOCAL_JOBS } from "../sys/parallel.ts";
import { join, resolve } from "../sys/path.ts";
import { cmd, shellQuote } from "../sys/words.ts";
import { recover } from "../transaction/recovery.ts";
import { adoptClones, type AdoptedClone } from "../transaction/submodules/register.ts";
import { transact } from "../transaction/transaction.ts";
import { entryFor } from "./entries.ts";
import { inEach, type ReposOptions, type Result, successes } from "./results.ts";
import { readSuperproject, saveWokfile, type Superproject, umbrellaAsRepo } from "./umbrella.ts";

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

interface Assembly {
  result: Assembled;
  clones: AdoptedClone[];
  /** The hash that the umbrella uses, or is to use. */
  objectFormat: string;
  wokfile: Wokfile | null;
}

/**
 * Makes `folder` an umbrella of the clones directly in it. It stages them and commits nothing. The clones are only
 * read: each keeps its own `.git` folder. Whatever is in place already stays as it is. An undo takes back all
 * but the repository that this makes of a plain folder, since the record of the operation lies in it.
 */
export async function assemble(
  folder: string,
  wokfileName: string | undefined,
  options: ReposOptions,
): Promise<Assembled> {
  const { dryRun, reporter } = options;
  const place = requirePlace(folder, wokfileName ?? WOKFILE);
  const open = (): Promise<Repository> => openRepository(place.path, { tolerant: true, reporter });
  const isNew = !gitDirOf(place.path);
  const opened = isNew || dryRun ? null : await open();
  if (opened) await recover(opened);
  const superproject = isNew ? { ...place, branch: null, submodules: [] } : await readSuperproject(place);
  const { result, clones, objectFormat, wokfile } = await planAssembly(superproject, options);
  if (dryRun) return result;

  if (isNew) await makeRepositoryIn(place.path, objectFormat);
  await transact(opened ?? await open(), "repos assemble", async (transaction) => {
    if (clones.length) await adoptClones(transaction, umbrellaAsRepo(superproject), clones);
    const text = wokfile ? result.added.reduce(withEntry, wokfile.text) : newWokfile(result.added);
    const editsWokfile = text !== wokfile?.text;
    if (editsWokfile) await saveWokfile(transaction, place.wokfilePath, text, wokfile);
    if (isNew && (clones.length || editsWokfile)) {
      transaction.note(`The repository that it made in ${place.path} stays.`);
    }
  });
  return result;
}

async function planAssembly(superproject: Superproject, options: ReposOptions): Promise<Assembly> {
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
  const repos = await inEach(clones, "Registering", { ...options, jobs: LOCAL_JOBS }, async ({ name }) => {
    const plan = await examine(superproject, name, declared);
    const own = hashOf(join(path, name));
    if (plan.action === "register" && own !== hash) {
      const message = `It uses ${own} and the umbrella ${hash}, and git cannot mix the two.`;
      throw new GwError("wrong-state", message, "Move it out of this folder, or into an umbrella of its own.");
    }
    return plan;
  });

  const adopted = successes(repos).filter((repo) => repo.action === "register").map(({ name: path, url, commit }) => {
    return { name: declared.find((other) => other.path === path)?.name ?? path, path, url, commit };
  });
  const added: NewEntry[] = [];
  for (const name of new Set([...superproject.submodules, ...adopted].map(({ path }) => path))) {
    if (!wokfile?.entries.some(({ path }) => path === name)) {
      added.push(await entryFor(superproject, name, options.reporter));
    }
  }
  return { result: { path, wokfilePath, repos, added }, clones: adopted, objectFormat: hash, wokfile };
}

function hashOf(top: string): string {
  return readFormat(commonDirOf(gitDirOf(top) ?? top)).objectFormat;
}

/** @throws unless `folder` is a plain folder or the top of a worktree. */
function requirePlace(folder: string, wokfileName: string): Pick<Superproject, "cwd" | "path" | "wokfilePath"> {
  if (!isFolder(folder)) {
    throw new GwError("not-found", `There is no folder ${folder}.`, "Name the folder that holds the clones.");
  }
  const path = realPath(folder);
  if (!dotGitKind(path) || isWorktreeTop(path)) return { cwd: path, path, wokfilePath: resolve(path, wokfileName) };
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
  if (gitDirOf(superproject.path) && await tracksFilesAt(superproject.path, name)) {
    const hint = `${cmd`git -C ${superproject.path} rm -r --cached ${name}`} stops that, and deletes no file.`;
    throw new GwError("already-exists", "The umbrella tracks files in it.", hint);
  }
}
