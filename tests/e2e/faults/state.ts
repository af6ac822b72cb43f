import { readFolder, readText } from "../../../src/sys/files.ts";
import { join } from "../../../src/sys/path.ts";
import type { Repo, Tree } from "../../support/mod.ts";

/** Prints `<what>\t<value>` lines. The diff fails if git has lost an object of HEAD or of the index. */
const SCRIPT = String.raw`
  checkout() {
    status=$(git -C "$1" rev-parse HEAD --symbolic-full-name HEAD; git -C "$1" diff-index --cached --patch HEAD --)
    printf 'checkout %s\t' "$1"; printf '%s ' $status; echo
  }
  for top; do
    cd "$top"
    git for-each-ref --format="%(refname) in $top%09%(objectname)" refs/heads refs/tags refs/stash
    git config --local --get-regexp '^branch' | while read -r key value; do
      case $key in *.gwunpublished) ;; *) printf '%s in %s\t%s\n' "$key" "$top" "$value"; esac
    done
    [ "$top" = "$1" ] || checkout "$top"
  done
  git -C "$1" worktree list --porcelain | while read -r key value; do
    case $key in worktree) path=$value; checkout "$path" ;; locked | prunable) printf '%s %s\t\n' $key "$path"; esac
  done`;

/** What git leaves when it is cut short, and gw's mark of a command that it has yet to reverse. */
const LEFT_OVER =
  /(\.lock|MERGE_HEAD|MERGE_AUTOSTASH|CHERRY_PICK_HEAD|rebase-merge|running\/.*\.jsonl|scratch\/[^/]+)$/;

export type State = Record<string, string>;

function* walk(folder: string): Generator<{ path: string; isFile: boolean }> {
  for (const { name, isDirectory, isFile } of readFolder(folder)) {
    yield { path: join(folder, name), isFile };
    if (isDirectory && !["objects", "logs", "trash", "discard", "store"].includes(name)) {
      yield* walk(join(folder, name));
    }
  }
}

/** Branches, upstreams, bases, worktrees, indexes and files below `live`, and the removals in the trash. */
export async function stateOf(live: Tree, repo: Repo, parts: Tree[]): Promise<State> {
  const { sandbox } = repo;
  const env = { PATH: sandbox.env.PATH.replace(`${sandbox.bin}:`, "") };
  const { stdout, stderr } = await sandbox.run(
    ["sh", "-fc", SCRIPT, "sh", repo.path, ...parts.map(({ path }) => path)],
    {
      env,
    },
  );
  const state: State = Object.fromEntries(stdout.split("\n").filter(Boolean).map((line) => line.split("\t")));
  if (stderr) state.errors = stderr;
  for (const { path, isFile } of walk(live.path)) {
    if (!/\/\.git(\/|$)/.test(path)) {
      if (isFile) state[path] = `${Deno.statSync(path).mode} ${readText(path)}`;
    } else if (LEFT_OVER.test(path) && !/\/gw\/[^/]*lock$/.test(path)) state[path] = "left over";
  }
  for (const { name } of readFolder(repo.gitDir.at("gw/trash").path)) {
    const entry = JSON.parse(readText(repo.gitDir.at(`gw/trash/${name}/manifest.json`).path) ?? "{}");
    // A roll-back keeps what it takes away, in case someone has written to it, and any command what it overwrites.
    const isInPassing = entry.kind === "files"
      ? entry.command !== "sync"
      : ["add", "undo", "recovery"].includes(entry.command);
    if (!isInPassing) state[`trash ${entry.name}`] = entry.kind;
  }
  return state;
}

/** Where `state` is like none of `allowed`. */
export function differences(state: State, ...allowed: State[]) {
  return Object.keys(Object.assign({}, state, ...allowed))
    .filter((key) => allowed.every((other) => other[key] !== state[key]))
    .map((key) => `${key}: ${[state, ...allowed].map((one) => JSON.stringify(one[key])).join("\n    expected ")}`);
}
