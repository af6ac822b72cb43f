import { eventually, type Repo, type Sandbox, type Tree } from "../../support/mod.ts";

/**
 * A clone whose `merge.pre` runs `script`, and notes each run. In the script, `pause` waits for `resume` the first time.
 * main is a commit ahead of the remote, so that every branch needs a rebase.
 */
export async function checkedRepo(sandbox: Sandbox, script: string, options: Parameters<Sandbox["clone"]>[0] = {}) {
  const repo = await sandbox.clone(options);
  const top = sandbox.folder();
  await top.write("runs", "");
  await sandbox.program(
    "check",
    `echo "$(basename "$PWD") $(git rev-parse HEAD^{tree})" >> '${top.path}/runs'
    pause() {
      mkdir '${top.path}/paused' 2>/dev/null || return 0
      while [ ! -e '${top.path}/resume' ] && [ -d '${top.path}' ]; do sleep 0.05; done
    }
    ${script}`,
  );
  await repo.gitDir.write("info/exclude", ".gw\n");
  await repo.configure({ hooks: { merge: { pre: "check" } } });
  await repo.ok("fetch");
  await repo.commit("news.txt");
  return {
    repo,
    runs: async () =>
      (await top.read("runs")).split("\n").filter(Boolean).map((line) => {
        const [worktree, tree] = line.split(" ");
        return { worktree, tree };
      }),
    paused: () => eventually(() => top.exists("paused"), "the check"),
    resume: () => top.write("resume"),
  };
}

/** A worktree from the remote's main, with one commit. */
export async function task(repo: Repo, name: string, file = `${name}.txt`, from = "origin/main") {
  return await (await repo.add(name, from, "--no-fetch")).commit(file, `${name}\n`);
}

/** The trees that main has pointed to since `start`, oldest first. */
export async function treesOfMain(repo: Tree, start: string) {
  const commits = (await repo.git("reflog", "--format=%H %T", "main")).split("\n").map((line) => line.split(" "));
  return commits.slice(0, commits.findIndex(([id]) => id === start)).map(([, tree]) => tree).reverse();
}

export const outcomes = (results: { name: string; outcome: string }[]) =>
  results.map(({ name, outcome }) => `${name} ${outcome}`);
