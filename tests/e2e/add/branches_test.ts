import { assert, LAYOUTS, test } from "../../support/mod.ts";

for (const layout of LAYOUTS) {
  test(`${layout}: a new branch starts at the fresh default branch, and a plain push publishes it`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout });
    const latest = await repo.upstreamCommit("news.txt");

    const feat = await repo.add("feat/x");

    assert.equal(feat.path, repo.place("feat/x").path);
    assert.equal(await feat.head(), latest);
    assert.equal(await feat.status(), "");
    assert.deepEqual((await repo.listed())["feat/x"].states, ["new", "unpublished"]);
    await (await feat.commit("work.txt")).git("push", "-q");
    assert.equal(await feat.git("rev-parse", "origin/feat/x"), await feat.head());
    assert.equal(await feat.git("rev-parse", "origin/main"), latest);
    assert.equal((await feat.ok("root")).text, repo.root.path);
    await feat.ok("remove");
    assert.ok(!repo.place("feat").exists());
  });
}

test("a branch that has a worktree is entered, and --force checks it out again", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feat");

  const again = await repo.ok("add", "feat", "--json");
  const second = await repo.add("feat-2", "-b", "feat", "--force");

  assert.deepEqual([again.json.path, again.json.created], [feat.path, false]);
  assert.deepEqual([second.path, await second.branch()], [repo.place("feat-2").path, "feat"]);
});

test("a branch on the remote is tracked, fast-forwarded when behind, and kept when diverged", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tips = [];
  for (const branch of ["theirs", "behind", "split"]) tips.push(await repo.upstreamCommit("a.txt", branch, branch));
  await repo.git("branch", "behind");
  const ours = await (await repo.commit("local.txt")).head();
  await repo.git("branch", "split");

  const theirs = await repo.add("origin/theirs");
  const behind = await repo.add("behind");
  const split = await repo.ok("add", "split");

  assert.deepEqual([await theirs.head(), await theirs.git("rev-parse", "--abbrev-ref", "@{u}")], [
    tips[0],
    "origin/theirs",
  ]);
  assert.equal(await behind.head(), tips[1]);
  assert.match(split.stderr, /warning: .*diverged/);
  assert.equal(await repo.place("split").head(), ours);
});

test("a local branch is never reset, and new and get insist", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("branch", "old");
  const start = await repo.head();
  await repo.commit("later.txt");

  assert.match(await repo.refused("new", "old"), /already exists.*\n.*gw add old/);
  assert.match(await repo.refused("get", "odl"), /no branch 'odl'.*\n.*'old'/);
  assert.match((await repo.ok("get", "old", "main")).stderr, /start point 'main' is ignored/);
  assert.equal(await repo.place("old").head(), start);
});

test("--from takes the newer copy of a branch, a tag or a commit, and refuses copies that have diverged", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const first = await repo.head();
  const local = await (await repo.commit("local.txt")).head();
  await (await repo.worktree("private")).commit("private.txt");

  assert.equal(await (await repo.add("a", "--from", "main")).head(), local);
  assert.equal(await (await repo.add("b", "HEAD~1")).head(), first);
  assert.match((await repo.ok("add", "c", "--base", "private")).stderr, /'private' is not on origin/);
  assert.equal((await repo.listed()).c.base, "private");

  const remote = await repo.upstreamCommit("remote.txt");
  await repo.colleague.git("tag", "v1");
  await repo.colleague.git("push", "-q", "origin", "v1");

  assert.match(await repo.refused("add", "d", "--from", "main"), /--from origin\/main.*--from refs\/heads\/main/);
  assert.equal(await (await repo.add("d", "--from", "refs/heads/main")).head(), local);
  assert.equal(await (await repo.add("e", "--base-branch", "v1")).head(), remote);
  assert.match(await repo.refused("add", "f", "--from", "privat"), /no branch, tag or commit.*\n.*'private'/);
});

test("--detach, --orphan, --no-track, --push and --dry-run", async ({ sandbox }) => {
  const repo = await sandbox.clone();

  const plan = await repo.ok("add", "maybe", "--dry-run");
  const detached = await repo.add("look", "--detach");
  const orphan = await repo.add("pages", "--orphan");
  await repo.add("solo", "--no-track");
  await repo.add("shared", "--push");

  assert.match(plan.stdout, /^Would create .*maybe on the new branch 'maybe', from origin\/main/);
  assert.ok(!repo.place("maybe").exists());
  assert.deepEqual(await repo.branches(), ["main", "shared", "solo"]);
  assert.deepEqual([await detached.branch(), await detached.head()], ["", await repo.head()]);
  assert.equal(
    await (await orphan.commit("index.html")).git("log", "--format=%s", "--name-only"),
    "Change index.html\n\nindex.html",
  );
  const { solo, shared } = await repo.listed();
  assert.equal(solo.upstream, null);
  assert.deepEqual([shared.upstream, shared.states], ["origin/shared", ["new"]]);
});

test("worktreePath and flatNames choose the folder, and rustree's spellings work", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ worktreePath: "~/trees/{repo}/{name}", flatNames: true });

  assert.equal((await repo.add("feature/auth")).path, `${sandbox.home}/trees/app/feature-auth`);
  assert.match(await repo.refused("add", "feature-auth"), /'feature-auth' would go to .* 'feature\/auth'/);
  assert.equal((await repo.ok("worktree", "login", "feat/login")).text, `${sandbox.home}/trees/app/login`);
  await repo.ok("rm-worktree", "login");
  assert.deepEqual(Object.keys(await repo.listed()), ["app", "feature-auth"]);
});

test("git's own post-checkout hook runs as it does for git worktree add", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.gitDir.write("hooks/post-checkout", '#!/bin/sh\necho "$@" "$(cat README.md)" > hooked.txt\n', 0o755);

  const [plain, ours] = [await repo.worktree("plain"), await repo.add("ours")];

  assert.equal(await ours.read("hooked.txt"), await plain.read("hooked.txt"));
});
