import { assert, test } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";

const [COMPOSED, DECOMPOSED] = ["caf\u00e9", "cafe\u0301"];

test("either spelling of an accent finds the branch that exists, and makes no twin", async ({ sandbox }) => {
  for (const [at, [stored, typed]] of [[COMPOSED, DECOMPOSED], [DECOMPOSED, COMPOSED]].entries()) {
    const repo = await sandbox.clone({ name: `app${at}` });
    const tree = await (await repo.worktree(`feat/${stored}`)).commit("work");
    const tip = await tree.head();

    for (const query of [`feat/${typed}`, typed]) assert.equal((await repo.ok("cd", query)).text, tree.path);
    assert.equal(await (await repo.add("next", "--from", `feat/${typed}`)).head(), tip);
    await repo.ok("remove", `feat/${typed}`, "--force");
    assert.equal(await (await repo.add(`feat/${typed}`)).head(), tip);
    assert.deepEqual(await repo.branches(), [`feat/${stored}`, "main", "next"]);
  }
});

test("no command makes a twin of a branch in the other spelling", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("theirs", undefined, `far/${COMPOSED}`);
  await repo.git("branch", COMPOSED);
  await repo.worktree("x");

  assert.ok((await repo.add(`far/${DECOMPOSED}`)).exists("theirs"));
  assert.match(await repo.refused("move", "x", DECOMPOSED), /how an accent is encoded/);
  await repo.place("x").ok("checkout", DECOMPOSED);
  assert.equal(await repo.place("x").branch(), COMPOSED);
  await repo.configure({ defaultBranch: DECOMPOSED });
  assert.match(await repo.refused("remove", "x"), /default branch/);

  const { shop, api } = await umbrella(sandbox, { parts: ["api"] });
  await api.git("branch", COMPOSED);
  assert.match(await shop.refused("repos", "switch", "--all", "-c", "-b", DECOMPOSED), /how an accent is encoded/);
});

test("a branch that is another name for the default branch is not deleted", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("symbolic-ref", "refs/heads/old", "refs/heads/main");
  await repo.git("worktree", "add", "-qf", "../old", "old");

  assert.match((await repo.ok("remove", "../old", "-d")).stderr, /another name for 'main'/);
  assert.deepEqual(await repo.branches(), ["main", "old"]);
});

test("a path through a symlink names the same worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("x");
  await Deno.symlink(sandbox.path, `${sandbox.path}/link`);
  const linked = `${sandbox.path}/link/app.worktrees/x`;

  assert.equal((await repo.ok("-C", `${sandbox.path}/link/app`, "cd", linked)).text, tree.path);
  assert.match(await repo.refused("add", "y", "--path", linked), /the worktree of 'x'/);
  await repo.ok("remove", linked);
  assert.ok(!tree.exists());
});

test("a folder that holds a worktree is not something to move away", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("other", "--path", repo.place("test/foo").path);

  const refusal = await repo.refused("add", "test");

  assert.match(refusal, /holds the worktree of 'other'/);
  assert.doesNotMatch(refusal, /\bmv /);

  await repo.add("docs/api");
  assert.match(await repo.refused("remove", "docs"), /That folder holds docs\/api/);
  await repo.ok("lock", "other");
  await Deno.rename(repo.place("test").path, `${sandbox.path}/unplugged`);
  assert.match(await repo.refused("add", "test"), /holds the worktree of 'other'/);
});

test("a hint leads to a near name, or to gw's command for git's word", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("feat/search");
  const hints = [
    [1, ["cd", "serach"], /Did you mean 'feat\/search'\?.*creates it/],
    [1, ["remove", "serach"], /Did you mean 'feat\/search'/],
    [1, ["status"], /`gw list`/],
    [2, ["status", "-s"], /`gw list`/],
    [2, ["switch", "-c", "x"], /`gw add <branch>`/],
    [2, ["rename", "a", "b"], /`gw move /],
    [2, ["help", "rebase"], /`gw update --rebase`/],
    [2, ["commit", "-m", "x"], /`git commit`/],
  ] as const;
  for (const [code, args, hint] of hints) assert.match((await repo.gw(...args)).expect(code).stderr, hint);
  assert.match((await sandbox.folder().gw("status")).expect(2).stderr, /`gw list`/);
});

test("add in a submodule says that it takes the superproject", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { parts: ["api"] });

  assert.match((await api.ok("add", "x")).stderr, /superproject.*git -C \S+api worktree add/);
  assert.doesNotMatch((await shop.ok("add", "y")).stderr, /superproject/);
});

test("the folder behind a linked base outlasts its last worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await Deno.mkdir(`${sandbox.path}/disk`);
  await Deno.symlink("disk", `${repo.path}.worktrees`);
  await repo.add("feat/x");

  await repo.ok("remove", "feat/x");

  assert.deepEqual([sandbox.folder("disk").exists(), sandbox.folder("disk/feat").exists()], [true, false]);
});
