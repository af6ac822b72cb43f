// What a user does between gw's commands, as shell scripts. Git may refuse any of it, and the user may destroy what is
// theirs. `put` writes a new line to a file, and `change` over one of three lines that git can merge apart.
// `old` moves a file in that was written long ago.
import { shellQuote } from "../../src/sys/words.ts";
import type { World } from "./world.ts";

export const FUNCTIONS = `put() { mkdir -p "$(dirname "$1")"; echo "$2" > "$1"; }
  change() { awk -v n="$2" -v line="$3" 'NR == n { $0 = line } 1' "$1" > .new; mv .new "$1"; }
  old() { echo "$2" > "$TMPDIR/old"; touch -t "$3" "$TMPDIR/old"; mv "$TMPDIR/old" "$1"; }`;

const put = (world: World, file: string) => `put ${file} ${world.unique("content")}`;
const change = (world: World, file = "shared.txt") =>
  `change ${file} ${world.pick([1, 3, 5])} ${world.unique("content")}`;
const commit = (world: World, work = edit(world)) => `${work}; git add -A; git commit -qm ${world.unique("Commit")}`;

function edit(world: World) {
  if (world.chance(0.45)) return change(world, world.pick(["shared.txt", "analysis.nb"]));
  if (!world.largeFiles || world.chance(0.5)) return put(world, world.unique("src/file"));
  const line = world.unique("content");
  world.largeFiles.push(`${line}\n`);
  return `put ${world.chance(0.4) ? "model" : world.unique("data")}.bin ${line}`;
}

/** Each gets a year of its own, since git takes a file of the same size and time for unchanged. */
function moveIn(world: World, file: string) {
  const line = world.unique("content");
  return `old ${file} ${line} ${1971 + Number(line.slice(8)) % 40}01010000`;
}

/** Git sees that a file of another size is unchanged only once it has been added. */
const runNotebook = (world: World) =>
  `echo ${world.unique("output")} >> analysis.nb; git diff --quiet analysis.nb && git add analysis.nb`;

/** Gives main a change that conflicts with the checkout's, so that `command` stops half-way. */
function conflict(world: World, command: string) {
  const own = () =>
    `change shared.txt 1 ${world.unique("content")}; git commit -qm ${world.unique("Commit")} shared.txt`;
  return `(cd "$MAIN"; ${own()}); ${own()}; ${commit(world)}; ${put(world, "README.md")}; git ${command} main`;
}

/** A colleague's commit on top of `start`, which goes to `ref` of the remote. */
function upstream(world: World, ref: string, start = ref, work?: string) {
  return `cd "$COLLEAGUE"; git fetch -q origin ${start} && git reset -q --hard FETCH_HEAD || exit
    ${commit(world, work)}; git push -qf origin HEAD:${ref}; ${world.chance(0.7) ? "cd - && git fetch -q" : ""}`;
}

/** Each with its weight. */
export const USER_STEPS: Record<string, [number, (world: World) => string]> = {
  "write an untracked file": [1.5, (world) => put(world, world.unique("notes"))],
  "write an ignored file": [2, (world) => put(world, `${world.pick(["local", "secrets/local"])}.env`)],
  "write a rebuildable file": [0.5, () => "put node_modules/left-pad/index.js code"],
  "edit": [2, (world) => world.chance(0.5) ? put(world, "README.md") : change(world)],
  "move an old file in": [
    2,
    (world) => moveIn(world, world.pick(["README.md", "shared.txt", "local.env", world.unique("notes")])!),
  ],
  "move a resolution in": [1, (world) => `${moveIn(world, "shared.txt")}; ${world.chance(0.5) ? "git add -u" : ""}`],
  "run a notebook": [4, runNotebook],
  "run a notebook that a colleague changes": [
    2,
    (world) => `${runNotebook(world)}; ${upstream(world, "refs/heads/main", undefined, change(world, "analysis.nb"))}`,
  ],
  "edit and run a notebook": [1, (world) => `${change(world, "analysis.nb")}; ${runNotebook(world)}`],
  "set the clock back": [1, (world) => (world.clockBack += world.pick([5, 3600, 86_400])!, "")],
  "delete a file": [0.3, (world) => `${world.pick(["rm", "git rm -q"])} -f local.conf`],
  "edit a file that git passes over": [0.6, (world) => {
    const mark = world.pick(["skip-worktree", "assume-unchanged"]);
    return `git update-index --${mark} local.conf; ${put(world, "local.conf")}`;
  }],
  "mean to add a file": [0.4, (world) => `${put(world, "planned.txt")}; git add -N planned.txt`],
  "stage, then edit on": [2, (world) => `${put(world, "staged.txt")}; git add staged.txt; ${put(world, "staged.txt")}`],
  "commit": [11, commit],
  "commit on a detached HEAD": [0.6, (world) => `[ "$PWD" = "$MAIN" ] || git switch -q --detach; ${commit(world)}`],
  "begin a merge": [0.6, (world) => conflict(world, "merge")],
  "begin a rebase": [0.6, (world) => `git symbolic-ref -q HEAD || exit; ${conflict(world, "rebase --autostash")}`],
  "abort": [1.5, () => "git merge --abort || git rebase --abort || git reset -q"],
  "resolve": [1.5, (world) =>
    `printf '%s\\n' ${world.unique("content")} - b - c > shared.txt; git add -A
    GIT_EDITOR=: git merge --continue || GIT_EDITOR=: git rebase --continue`],
  "push": [3, () => "git push -qu --force-with-lease origin HEAD"],
  "a colleague pushes to main": [4, (world) => upstream(world, "refs/heads/main")],
  "a colleague pushes to this branch": [2, (world) => `here=$(git symbolic-ref HEAD); ${upstream(world, '"$here"')}`],
  "a colleague commits a file that is ignored here": [0.5, (world) => {
    const file = `${world.unique("settings")}.env`;
    return `${put(world, file)}; cd "$COLLEAGUE"; git fetch -q origin main && git reset -q --hard FETCH_HEAD || exit
      ${
      put(world, file)
    }; git add -f ${file}; git commit -qm Settings; git push -q origin HEAD:main; cd - && git fetch -q`;
  }],
  "a colleague proposes": [
    0.7,
    (world) => upstream(world, "refs/pull/7/head", world.pick(["main", "refs/pull/7/head"])),
  ],
  "squash into main": [0.7, () =>
    `here=$(git rev-parse HEAD); cd "$MAIN"
    git merge -q --squash $here && git commit -qm Squash && git push -q origin main || git reset -q --merge`],
  "delete a remote branch": [
    0.4,
    () => '[ "$PWD" = "$MAIN" ] || git push -q origin --delete "$(git symbolic-ref HEAD)"',
  ],
  "make a spare branch": [0.7, (world) => `git branch ${shellQuote(world.name())}`],
  "delete a spare branch": [0.7, (world) => `git branch -D ${shellQuote(world.name())}`],
  "delete the folder": [0.3, (world) => world.parts.length ? "" : '[ "$PWD" = "$MAIN" ] || rm -rf "$PWD"'],
};
