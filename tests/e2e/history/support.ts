import { eventually, type Repo, type Tree } from "../../support/mod.ts";
import { contents } from "../safety/support.ts";

const EACH =
  `git for-each-ref refs/heads refs/tags; git config --local --get-regexp '^branch' | grep -v gwunpublished | sort
  git symbolic-ref -q HEAD; git rev-parse HEAD; git ls-files -sv; git status --porcelain; git diff --cached; git diff`;

/** All that an undo must give back: each worktree's place, branches, upstreams, bases, index and files. */
export async function stateOf(repo: Tree, ...others: Tree[]) {
  const listed = (await repo.git("worktree", "list", "--porcelain")).matchAll(/^worktree (.*)\n(?!bare)/gm);
  const paths = [...[...listed].map(([, path]) => path).sort(), ...others.map(({ path }) => path)];
  return await Promise.all(paths.map(async (cwd) => {
    const { stdout, stderr } = await repo.sandbox.run(["sh", "-c", EACH], { cwd });
    return { cwd, git: stdout + stderr, files: contents(cwd).filter((line) => !/(^|\/)\.git[ /]/.test(line)) };
  }));
}

/** Has the first git to run `hook` wait there until `open` is called. */
export async function gate(repo: Repo, hook: string, gitDir = repo.gitDir) {
  const top = repo.sandbox.folder();
  const wait = `mkdir '${top.path}/reached' 2>/dev/null || exit 0
    while [ ! -e '${top.path}/open' ] && [ -d '${top.path}' ]; do sleep 0.05; done`;
  await gitDir.write(`hooks/${hook}`, `#!/bin/sh\n${wait}\n`, 0o755);
  return { reached: () => eventually(() => top.exists("reached"), `the ${hook} hook`), open: () => top.write("open") };
}

/** Starts gw in a process group of its own, as a shell does, so that a signal can reach its children too. */
export function start(tree: Tree, ...args: string[]) {
  const { child, finished } = tree.sandbox.spawn(["perl", "-e", "setpgrp; exec @ARGV", "gw", ...args], {
    cwd: tree.path,
  });
  return { finished, signal: (signal: Deno.Signal) => (Deno.kill(-child.pid, signal), finished) };
}

export async function editAndStage(tree: Tree, file = "README.md") {
  await (await tree.write(file, "staged\n")).git("add", file);
  return await tree.write(file, "edited\n");
}
