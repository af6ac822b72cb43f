import { branchNameFault } from "../git/branch_name.ts";
import { branchesOf, readBranches } from "../git/read/branch_tips.ts";
import { readGitConfig } from "../git/read/config.ts";
import { targetOfSymbolicRef } from "../git/read/refs.ts";
import { isWorktreeTop } from "../git/storage/git_dir.ts";
import type { Repository } from "../repository/repository.ts";
import { matchNames } from "../submodules/match_names.ts";
import { mainRemote } from "../submodules/url.ts";
import { type NewEntry, newWokfile, withEntry, withoutEntry } from "../submodules/wokfile/edit.ts";
import { GwError } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { basename, join } from "../sys/path.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd, shellQuote } from "../sys/words.ts";
import { transact } from "../transaction/transaction.ts";
import { nameFor, withoutAbsent } from "./choose.ts";
import { moveTogether, planMoves } from "./move_together.ts";
import type { ReposOptions } from "./results.ts";
import { requireBranch, saveWokfile, subRepo, type Superproject, type Umbrella } from "./umbrella.ts";

/**
 * Writes the wok file from the submodules and their branches. With `sync`, it first puts them on the umbrella's
 * branch, which is created where it is missing.
 * @throws if the file exists.
 */
export async function initWokfile(
  repo: Repository,
  superproject: Superproject,
  sync: boolean,
  options: ReposOptions,
): Promise<NewEntry[]> {
  if (exists(superproject.wokfilePath)) {
    const hint = "`gw repos add <path>` adds a submodule to it.";
    throw new GwError("already-exists", `${superproject.wokfilePath} already exists.`, hint);
  }
  const paths = superproject.submodules.map(({ path }) => path);
  const branch = sync ? requireBranch(superproject, "Or leave out `--sync`.") : null;
  const entries = branch
    ? paths.map((path) => ({ path, head: branch }))
    : await mapParallel(paths, LOCAL_JOBS, (path) => entryFor(superproject, path, options.reporter));
  const repos = branch ? withoutAbsent(paths.map((path) => subRepo(superproject, path, branch)), options.reporter) : [];
  await moveTogether(repo, "repos init", await planMoves(repos, true, options), options, async (transaction) => {
    if (!options.dryRun) await saveWokfile(transaction, superproject.wokfilePath, newWokfile(entries), null);
  });
  return entries;
}

/** @throws unless `word` names a submodule that the wok file lacks. */
export async function addEntry(
  repo: Repository,
  umbrella: Umbrella,
  word: string,
  { dryRun, reporter }: ReposOptions,
): Promise<NewEntry> {
  const { wokfile } = umbrella;
  const paths = umbrella.submodules.map(({ path }) => path);
  const path = nameFor(umbrella, word, paths);
  if (wokfile.entries.some((entry) => entry.path === path)) {
    const message = `'${path}' is already in ${basename(wokfile.path)}.`;
    throw new GwError(
      "already-exists",
      message,
      `${cmd`gw repos switch ${path} --branch`} with a branch changes its head.`,
    );
  }
  if (!paths.includes(path)) {
    const hint = `${didYouMean(path, paths)}Make it one first: \`git submodule add <url> ${shellQuote(path)}\`.`;
    throw new GwError("not-found", `'${path}' is not a submodule of ${umbrella.path}.`, hint);
  }
  const entry = await entryFor(umbrella, path, reporter);
  if (!dryRun) {
    await transact(
      repo,
      "repos add",
      (transaction) => saveWokfile(transaction, wokfile.path, withEntry(wokfile.text, entry), wokfile),
    );
  }
  return entry;
}

/** Takes an entry out of the wok file, and gives its path. The submodule stays as it is. */
export async function removeEntry(
  repo: Repository,
  umbrella: Umbrella,
  word: string,
  dryRun: boolean,
): Promise<string> {
  const { wokfile } = umbrella;
  const paths = wokfile.entries.map(({ path }) => path);
  const [path = ""] = matchNames([nameFor(umbrella, word, paths)], paths, basename(wokfile.path));
  if (!dryRun) {
    await transact(
      repo,
      "repos rm",
      (transaction) => saveWokfile(transaction, wokfile.path, withoutEntry(wokfile.text, path), wokfile),
    );
  }
  return path;
}

/** The entry for the repository at `path`. Where that is on no branch, the likeliest is taken, with a warning. */
export async function entryFor(superproject: Superproject, path: string, reporter: Reporter): Promise<NewEntry> {
  const folder = join(superproject.path, path);
  const branches = isWorktreeTop(folder) ? await readBranches(folder) : null;
  if (branches?.branch) return { path, head: branches.branch };
  const declared = superproject.submodules.find((submodule) => submodule.path === path)?.branch;
  const atCommit = branches
    ? branchesOf(branches).filter((name) => branches.tips.get(`refs/heads/${name}`) === branches.commit)
    : [];
  const usual = branches && await remoteDefault(folder);
  const guesses = [
    declared === "." ? superproject.branch : declared,
    atCommit.find((name) => name === usual),
    ...atCommit,
    usual,
    superproject.branch,
  ];
  const head = guesses.find((name) => name && !branchNameFault(name)) ?? "main";
  const state = branches ? "on no branch" : "not checked out";
  reporter.warn(
    `'${path}' is ${state}, so '${head}' is taken as its head.`,
    `Edit ${basename(superproject.wokfilePath)} if that is wrong.`,
  );
  return { path, head };
}

async function remoteDefault(path: string): Promise<string | undefined> {
  const prefix = `refs/remotes/${mainRemote(await readGitConfig(path))}/`;
  return (await targetOfSymbolicRef(path, `${prefix}HEAD`))?.slice(prefix.length);
}
