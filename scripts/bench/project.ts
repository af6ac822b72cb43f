import { join } from "../../src/sys/path.ts";
import { History } from "./history.ts";
import { type Lab, range, write } from "./lab.ts";
import { type Probe, time } from "./measure.ts";

export interface Size {
  files: number;
  /** Besides the main one. */
  worktrees: number;
  commits?: number;
  branches?: number;
}

/** Plain git's way to see the state of every worktree. */
export const STATUS_IN_EACH = `git worktree list --porcelain | sed -n 's/^worktree //p' |
  while IFS= read -r path; do git -C "$path" status --porcelain; done`;

/** Git rereads every file that is no older than the index, until the index is written in a later second. */
export const REFRESH_INDEXES = `sleep 1.1; ${STATUS_IN_EACH}`;

export const GIT_ADD = "git worktree add -q --no-track -b bench ../app.worktrees/bench origin/main";

/** Takes back the worktree and the branch `bench`, whichever program made them, so that each sample starts alike. */
export const DELETE_BENCH = `git worktree list --porcelain | sed -n 's|^worktree \\(.*/bench\\)$|\\1|p' |
  while IFS= read -r path; do git worktree remove --force "$path"; done
  if git show-ref -q refs/heads/bench; then git branch -qD bench; fi`;

/** Cases share their fixtures, so each says what it needs. A gw that lacks the setting can run those that need none. */
export async function setSpareCheckout(lab: Lab, main: string, wanted: boolean): Promise<void> {
  const isOn = await lab.bash(main, "gw config get spareCheckout || :") === "true\n";
  if (isOn !== wanted) await lab.bash(main, `gw config set spareCheckout ${wanted}`);
  await lab.waitUntilIdle();
}

/** The samples of a command that adds the worktree `bench`. */
export function adding(lab: Lab, main: string, line: string): Probe {
  const after = `git worktree list | grep -qF '[bench]'; ${DELETE_BENCH}`;
  return time(lab, main, line, { before: `${DELETE_BENCH}; sync`, after });
}

/** The samples of a command that removes the worktree `bench`, which the script `add` makes. */
export function removing(lab: Lab, main: string, add: string, line: string): Probe {
  const after = `if git worktree list | grep -qF '[bench]'; then exit 1; fi`;
  return time(lab, main, line, { before: `${DELETE_BENCH}; ${add}; sync`, after });
}

const STATES = ["dirty", "squashed", "unpushed", "pushed", "gone", "behind", "new"] as const;

const stateOf = (branch: number): string | undefined => STATES[branch % STATES.length];
const branchName = (branch: number): string => `feature/${branch}-${stateOf(branch)}`;
const filePath = (file: number): string => `src/${Math.floor(file / 500)}/${Math.floor(file / 25) % 20}/${file}.ts`;
const source = (seed: number | string): string => `export const value = "${seed}";\n`.repeat(30);

/** Gives the main worktree of a clone of a local remote, whose other worktrees are in a mix of states. */
export async function project(
  lab: Lab,
  name: string,
  { files, worktrees, commits = 200, branches = worktrees }: Size,
): Promise<string> {
  // The worktrees' branches are spread over the whole history.
  const checkedOut = range(worktrees).map((index) => Math.floor(index * branches / worktrees));
  const placeOf = (folder: string, branch: number): string => join(folder, "app.worktrees", branchName(branch));

  const folder = await lab.fixture(name, async (folder) => {
    const [remote, main] = [join(folder, "remote.git"), join(folder, "app")];
    await makeHistory(files, commits, branches).publish(lab, remote);
    await lab.git(folder, "clone", "-q", remote, main);
    if (branches) await trackBranches(lab, main, remote, branches);
    for (const branch of checkedOut) {
      await lab.git(main, "worktree", "add", "-q", placeOf(folder, branch), branchName(branch));
      await enterState(lab, placeOf(folder, branch), branch);
    }
    await lab.bash(main, REFRESH_INDEXES);
  });
  return join(folder, "app");
}

/** Branches of two commits leave main at even steps, and a squashed one lands ten commits later. */
function makeHistory(files: number, commits: number, branches: number): History {
  const history = new History();
  const tree = Object.fromEntries(range(files).map((file) => [filePath(file), source(file)]));
  const forks = Map.groupBy(range(branches), (branch) => Math.floor(branch * (commits - 10) / branches));
  const work = (branch: number, draft = ""): Record<string, string> => ({
    [`features/${branch % 40}/${branch}.ts`]: source(`${draft}${branch}`),
  });

  let tip = history.commit("main", { ...tree, ".gitignore": "node_modules/\n" });
  for (const step of range(commits)) {
    for (const branch of forks.get(step) ?? []) {
      history.commit(branchName(branch), work(branch, "draft "), tip);
      history.commit(branchName(branch), work(branch));
    }
    for (const branch of forks.get(step - 10) ?? []) {
      if (stateOf(branch) === "squashed") history.commit("main", work(branch));
    }
    tip = history.commit("main", { [filePath(step % files)]: source(`step ${step}`) });
  }
  return history;
}

async function trackBranches(lab: Lab, main: string, remote: string, branches: number): Promise<void> {
  await lab.git(main, "fetch", "-q", "origin", "refs/heads/feature/*:refs/heads/feature/*");
  const upstreams = range(branches).map(branchName)
    .map((name) => `[branch "${name}"]\n\tremote = origin\n\tmerge = refs/heads/${name}\n`);
  write(join(main, ".git/config"), upstreams.join(""), { append: true });
  const deleted = range(branches).filter((branch) => ["squashed", "gone", "new"].includes(stateOf(branch) ?? ""));
  await lab.git(remote, "branch", "-qD", ...deleted.map(branchName));
  await lab.git(main, "fetch", "-q", "--prune");
  await lab.git(main, "pack-refs", "--all");
}

async function enterState(lab: Lab, path: string, branch: number): Promise<void> {
  const state = stateOf(branch);
  if (state === "dirty" || state === "unpushed") write(join(path, filePath(0)), source(branchName(branch)));
  if (state === "unpushed") await lab.git(path, "commit", "-qam", "Work in progress");
  if (state === "behind") await lab.git(path, "reset", "-q", "--hard", "HEAD~");
  if (state === "new") await lab.git(path, "switch", "-q", "--no-track", "-C", branchName(branch), "main");
  if (state === "new") await lab.git(path, "branch", "--unset-upstream");
}
