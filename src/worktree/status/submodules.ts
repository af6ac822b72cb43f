import { isGitDir } from "../../git/git_dir.ts";
import { commitsOutside, reachable } from "../../git/history.ts";
import { FETCHED_REFS } from "../../git/refs.ts";
import { fields, git, tryGit } from "../../git/run.ts";
import { operationUnderWay } from "../../git/status.ts";
import { isFolder, readFolder } from "../../sys/files.ts";
import { isWithin, join, relative } from "../../sys/path.ts";
import { count, listSome } from "../../sys/words.ts";
import type { Worktree } from "../../workspace/worktrees.ts";
import type { Submodule } from "./files.ts";
import { findLandings } from "./landed.ts";

/** What exists only in the repositories of a worktree's submodules, which would go with it. */
export async function unsavedInSubmodules(worktree: Worktree, checkedOut: Submodule[]): Promise<string[]> {
  const modules = join(worktree.gitDir, "modules");
  const goesAlong = ({ gitDir }: Submodule): boolean => isWithin(modules, gitDir) || isWithin(worktree.path, gitDir);
  const found: string[] = [];
  for (const { path, gitDir } of checkedOut.filter(goesAlong)) {
    found.push(...(await unsavedIn(gitDir, join(worktree.path, path))).map((what) => `${what} in '${path}'`));
  }
  for (const gitDir of gitDirsBelow(modules).filter((one) => !checkedOut.some((known) => known.gitDir === one))) {
    found.push(...(await unsavedIn(gitDir, null)).map((what) => `${what} in '${relative(modules, gitDir)}'`));
  }
  return found;
}

/** A submodule's name may have slashes, and its git folder holds those of its own submodules. */
function gitDirsBelow(folder: string): string[] {
  return readFolder(folder).filter(({ isDirectory }) => isDirectory).map(({ name }) => join(folder, name))
    .flatMap((path) => isGitDir(path) ? [path, ...gitDirsBelow(join(path, "modules"))] : gitDirsBelow(path));
}

async function unsavedIn(gitDir: string, checkout: string | null): Promise<string[]> {
  // Git refuses to start in a git folder whose `core.worktree` is gone, unless it is given another.
  const options = { env: { GIT_DIR: gitDir, GIT_WORK_TREE: gitDir } };
  const listing = await tryGit(gitDir, ["show-ref", "--head", "--dereference"], options);
  if (listing.code > 1) return ["a repository that git cannot read"];
  const refs = fields(listing.stdout).map((line) => ({
    commit: line.split(" ")[0] ?? "",
    name: line.split(" ")[1] ?? "",
  }));
  const under = (...prefixes: string[]) =>
    refs.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
  const copies = under("refs/remotes/", FETCHED_REFS).map(({ commit }) => commit);
  let local = under("refs/heads/", "HEAD").filter(({ commit }) => !copies.includes(commit));

  const found: string[] = [];
  if (local.length && checkout && isFolder(checkout)) {
    const trunks = refs.filter(({ name }) => /^refs\/remotes\/[^/]+\/(HEAD|main|master)$/.test(name));
    const landings = await findLandings(
      checkout,
      local.map(({ commit }) => commit),
      trunks.map(({ commit }) => commit),
    );
    local = local.filter(({ commit }) => (landings.get(commit) ?? "absent") === "absent");
    const graph = await commitsOutside(checkout, local.map(({ commit }) => commit), copies);
    const commits = new Set(local.flatMap(({ commit }) => reachable(graph, commit)));
    const branches = local.filter(({ name, commit }) => name !== "HEAD" && graph.has(commit)).map(({ name }) =>
      name.slice(11)
    );
    if (commits.size) {
      found.push(count(commits.size, "unpushed commit") + (branches.length ? ` on ${listSome(branches)}` : ""));
    }
  } else if (local.length) {
    const args = [
      "rev-list",
      "--count",
      ...local.map(({ commit }) => commit),
      "--not",
      "--remotes",
      `--glob=${FETCHED_REFS}`,
    ];
    const commits = Number(await git(gitDir, args, options));
    if (commits) found.push(count(commits, "unpushed commit"));
  }
  if (under("refs/stash").length) found.push("a stash");
  if (readFolder(join(gitDir, "worktrees")).length) found.push("a worktree of its own");
  const operation = operationUnderWay(gitDir);
  return operation ? [...found, operation] : found;
}
