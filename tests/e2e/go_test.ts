import { assert, test } from "../support/mod.ts";

test("cd matches exactly, then by prefix, start of a word, substring and subsequence", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["auth", "authors", "fix/oauth-login", "blog"]) await repo.worktree(name);
  const expected = { AUTH: "auth", autho: "authors", log: "fix/oauth-login", thor: "authors", bg: "blog" };

  for (const [query, name] of Object.entries(expected)) {
    assert.equal((await repo.ok("cd", query)).text, repo.place(name).path, query);
  }
  assert.match(await repo.refused("cd", "blgo"), /No worktree is called 'blgo'.*\n.*'blog'/);
});

test("in a tie cd takes the first and names the rest, while find and the short form refuse", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["task-10", "task-9"]) await repo.worktree(name);
  await repo.place("task-10").write("draft.txt");

  const run = await repo.ok("cd", "task");

  assert.equal(run.text, repo.place("task-9").path);
  assert.match(run.stderr, /also matches task-10/);
  assert.match(await repo.refused("find", "task"), /task-9\n\s*task-10/);
  assert.match(await repo.refused("task"), /2 worktrees match/);
  assert.equal((await repo.ok("find", "task", "--dirty")).text, repo.place("task-10").path);
  assert.match(await repo.refused("remove", "task"), /No worktree is called 'task'/);
  assert.match(await repo.refused("claen"), /`gw clean`/);
});

test("cd goes to the top, back with a dash, and to the default branch with no query", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: { "src/a.ts": "" } });
  const [one, two] = [await repo.worktree("one"), await repo.worktree("two")];

  assert.equal((await one.at("src").ok("go", "two")).text, two.path);
  assert.equal((await two.ok("cd", "-")).text, one.path);
  assert.equal((await two.at("src").ok("cd", ".")).text, two.path);
  assert.equal((await repo.root.ok("cd")).text, repo.path);
});

test("checkout goes to a worktree, switches to a local branch, or adds a remote one", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feature");
  await repo.git("branch", "feat");
  await repo.upstreamCommit("a.txt", "a", "theirs");

  assert.equal((await feat.ok("co", "main")).text, repo.path);
  assert.equal((await repo.ok("co", "featu")).text, feat.path);
  assert.equal((await repo.ok("co", "theirs")).text, repo.place("theirs").path);
  await repo.ok("checkout", "feat");
  assert.equal(await repo.branch(), "feat");
  assert.match(await repo.refused("co", "mian"), /'main'.*gw add mian/);
});

test("checkout never strands the commits of a detached HEAD", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("switch", "-q", "--detach");
  const head = await (await repo.commit("idea.txt")).head();

  assert.match(await repo.refused("co", "main"), /commits that no branch has/);
  assert.equal(await repo.head(), head);
});
