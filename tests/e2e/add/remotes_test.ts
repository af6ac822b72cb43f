import { assert, test } from "../../support/mod.ts";

test("offline, add warns and goes on, but a named start must be fresh", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("remote", "set-url", "origin", `${sandbox.path}/nowhere.git`);

  assert.match((await repo.ok("add", "a")).stderr, /warning: Cannot reach 'origin'/);
  assert.match(await repo.refused("add", "b", "--from", "main"), /Cannot reach.*\n.*network.*--no-fetch/);
  assert.doesNotMatch((await repo.ok("add", "b", "--from", "main", "--no-fetch")).stderr, /warning/);
});

test("no remote is normal, and so is a repository without commits", async ({ sandbox }) => {
  const solo = sandbox.folder("solo");
  await sandbox.folder().git("init", "-q", "-b", "trunk", "solo");

  await solo.ok("add", "first");
  assert.match((await solo.ok("list")).stdout, /\[trunk\]/);
  await solo.commit("a.txt");
  const run = await solo.ok("add", "feat", "--json");

  assert.doesNotMatch(run.stderr, /warning/);
  assert.deepEqual([run.json.head, run.json.base], [await solo.head(), "trunk"]);
});

test("in a shallow single-branch clone, plain pushes and pulls keep the remote-tracking branch", async ({ sandbox }) => {
  const full = await sandbox.clone();
  await full.upstreamCommit("theirs.txt", "one", "theirs");
  await full.upstreamCommit("x.txt", "x", "unrelated");
  await sandbox.folder().git("clone", "-q", "--depth=1", `file://${full.url}`, "thin");
  const thin = sandbox.folder("thin");

  await thin.ok("add", "theirs");
  await thin.ok("add", "mine");
  const [theirs, mine] = [sandbox.folder("thin.worktrees/theirs"), sandbox.folder("thin.worktrees/mine")];
  const next = await full.upstreamCommit("theirs.txt", "two", "theirs");
  await theirs.git("pull", "-q");
  await (await mine.commit("mine.txt")).git("push", "-q");

  assert.equal(await theirs.git("rev-parse", "origin/theirs"), next);
  assert.equal(await mine.git("rev-parse", "origin/mine"), await mine.head());
  assert.doesNotMatch(await thin.git("branch", "-r"), /unrelated/);
});

test("gw follows a remote that has renamed its default branch", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const latest = await repo.upstreamCommit("news.txt");
  await repo.git("-C", repo.url, "branch", "-m", "main", "stable");

  const run = await repo.ok("add", "feat", "--json");

  assert.deepEqual([run.json.head, run.json.base], [latest, "stable"]);
  assert.equal(await repo.git("symbolic-ref", "refs/remotes/origin/HEAD"), "refs/remotes/origin/stable");
});

test("the remote is the flag, else checkout.defaultRemote, else origin, else the only one", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("remote", "rename", "origin", "home");
  await repo.add("only");
  await repo.git("remote", "add", "origin", repo.url);
  await repo.add("usual");
  await repo.git("config", "checkout.defaultRemote", "home");
  await repo.add("preferred");
  await repo.add("named", "--remote", "origin");

  const { only, usual, preferred, named } = await repo.listed();

  assert.deepEqual([only, usual, preferred, named].map((row) => row.upstream), [
    "home/only",
    "origin/usual",
    "home/preferred",
    "origin/named",
  ]);
  assert.match(await repo.refused("add", "x", "--remote", "orgin"), /no remote called 'orgin'.*\n.*'origin'/);
});
