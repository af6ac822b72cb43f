// One handle from `openRepository` serves many operations.
import { assert, PROJECT, type Repo, test } from "../../support/mod.ts";

/** Runs `body` as a program that has the library as `gw` and the opened repository as `repo`. Gives what it returns. */
async function withLibrary({ sandbox, path }: Repo, body: string) {
  await sandbox.folder().write(
    "program.ts",
    `import * as gw from "${PROJECT}/src/mod.ts";
    const repo = await gw.openRepository(Deno.cwd());
    console.log(JSON.stringify(await (async () => { ${body} })()));`,
  );
  // The dependencies are in this user's cache, which the sandbox's own HOME would hide.
  const info = await new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).output();
  const env = { DENO_DIR: JSON.parse(new TextDecoder().decode(info.stdout)).denoDir, NO_COLOR: "1" };
  const deno = [Deno.execPath(), "run", "-A", "--cached-only", "--config", `${PROJECT}/deno.json`];
  return (await sandbox.run([...deno, `${sandbox.path}/program.ts`], { cwd: path, env })).expect(0).json;
}

test("an add from a fork does not change where the library's next add pushes", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const fork = sandbox.folder("fork.git");
  await repo.git("clone", "-q", "--bare", repo.url, fork.path);
  await fork.git("branch", "theirs", "main");
  await repo.git("remote", "add", "fork", fork.path);

  const remotes = await withLibrary(
    repo,
    `const remotes = [];
    for (const request of [{ name: "fork/theirs" }, { name: "based", from: "fork/theirs" }]) {
      await gw.addWorktree(repo, request);
      remotes.push(repo.remote);
    }
    await gw.addWorktree(repo, { name: "mine", push: true });
    return remotes;`,
  );

  assert.deepEqual(remotes, ["origin", "origin"]);
  assert.deepEqual(await sandbox.folder(repo.url).branches(), ["main", "mine"]);
  assert.deepEqual(await fork.branches(), ["main", "theirs"]);
});

test("the handle shows the new state after each operation", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const start = await repo.head();
  const news = await repo.upstreamCommit("news.txt");

  const seen = await withLibrary(
    repo,
    `const seen = [];
    const tip = (branch) => repo.refs.get("refs/heads/" + branch).commit;
    const look = () => seen.push(repo.worktrees.slice(1).map(({ name, branch }) => name + " " + tip(branch)).join());
    await gw.addWorktree(repo, { name: "feat", fetch: false });
    look();
    await gw.updateWorktree(repo, gw.findWorktree(repo, "feat"));
    look();
    await gw.applyRemoval(repo, await gw.planRemoval(repo, "remove", [{ worktree: gw.findWorktree(repo, "feat") }]));
    look();
    await gw.undo(repo);
    look();
    return seen;`,
  );

  assert.deepEqual(seen, [`feat ${start}`, `feat ${news}`, "", `feat ${news}`]);
});
