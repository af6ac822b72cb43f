import { join } from "../../../src/sys/path.ts";
import type { Repo, Sandbox, Tree } from "../../support/mod.ts";
import { contents } from "../safety/support.ts";

export const FILES = {
  "README.md": "hello\n",
  "src/app.ts": "app\n",
  "src/old.ts": "old\n",
  ".gitignore": ".env\n*.log\nbuild/\n",
};

/** A clone with the worktree `feat`, which has one commit of its own. */
export async function project(sandbox: Sandbox, options: Parameters<Sandbox["clone"]>[0] = {}) {
  const repo = await sandbox.clone({ files: FILES, ...options });
  return { repo, feat: await (await repo.worktree("feat")).commit("one.txt") };
}

/** Runs a line of shell, which must succeed. */
export async function sh(tree: Tree, line: string) {
  return (await tree.sandbox.run(["sh", "-ec", line], { cwd: tree.path })).expect(0).text;
}

/** Leaves one of each kind of uncommitted work. */
export function work(tree: Tree) {
  return sh(
    tree,
    `echo staged >README.md; git add README.md; echo edited >README.md; git mv src/old.ts src/new.ts; chmod +x src/app.ts
    echo notes >notes.txt; mkdir -p new/deep; printf 'a\\r\\n\\0' >new/deep/data; ln -s ../nowhere new/link
    echo SECRET=1 >.env; chmod 600 .env; echo soon >soon.txt; git add -N soon.txt`,
  );
}

/** HEAD, the index and every file. The diff fails if git lacks an object that the index needs. */
export async function picture(tree: Tree) {
  const git = await sh(
    tree,
    "git branch --show-current; git rev-parse -q --verify HEAD || :; git ls-files -sv; git status -s; git diff --cached",
  );
  return [git, ...contents(tree.path).filter((line) => !/ 16\d{3} $/.test(line))];
}

export async function take(tree: Tree, ...args: string[]) {
  return (await tree.ok("checkpoint", ...args)).text;
}

export async function listed(tree: Tree, ...args: string[]) {
  return (await tree.ok("rewind", "--list", "--json", ...args)).json;
}

export function storeOf(repo: Repo) {
  return repo.gitDir.at(join("gw/store", String(Deno.uid()), "checkpoints"));
}

export async function kilobytes(tree: Tree) {
  return parseInt(await sh(tree, "du -sk ."));
}

/** Bytes that do not compress. */
export function writeNoise(tree: Tree, file: string, kilobytes: number) {
  return sh(tree, `head -c ${kilobytes * 1024} /dev/urandom >${file}`);
}
