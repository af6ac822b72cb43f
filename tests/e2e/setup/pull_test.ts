import { assert, test } from "../../support/mod.ts";

test("pull rebases onto the branch's own upstream, or merges", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await repo.worktree("feat")).push()).commit("mine.txt");
  const theirs = await repo.upstreamCommit("theirs.txt", "", "feat");
  await repo.upstreamCommit("main.txt");

  assert.match((await feat.ok("pull", "--dry-run")).stdout, /Would rebase.*\n.*Change theirs.txt/);
  await feat.ok("pull");
  assert.equal(await feat.git("rev-parse", "HEAD^"), theirs);

  const later = await repo.upstreamCommit("later.txt", "", "feat");
  await feat.write("mine.txt", "edited");
  assert.match(await feat.refused("pull"), /uncommitted changes/);
  await feat.ok("pull", "--merge", "--force");
  assert.equal(await feat.git("rev-parse", "HEAD^2"), later);
  assert.equal(await feat.read("mine.txt"), "edited");
  assert.ok(!await feat.exists("main.txt"));

  assert.match(await (await repo.worktree("new")).refused("pull"), /no upstream.*\n.*git push -u origin new/);
});

test("after a forced push, pull replays only the local commits, also in a bare layout", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await repo.upstreamCommit("theirs.txt", "draft", "feat");
  const feat = await (await repo.add("feat")).commit("mine.txt");
  await (await repo.colleague.write("theirs.txt", "final")).git("commit", "-qa", "--amend", "--no-edit");
  await repo.colleague.git("push", "-qf");

  await feat.ok("sync", "--rebase");

  assert.equal(await feat.git("rev-parse", "HEAD^"), await repo.colleague.head());
  assert.ok(await feat.exists("mine.txt"));
});

test("fetch says which worktrees are behind, gone or merged, and moves none", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["dropped", "landed", "quiet"]) await (await (await repo.worktree(name)).commit(name)).push();
  await repo.colleague.git("pull", "-q", "origin", "landed");
  await repo.colleague.git("push", "-q", "origin", "main", ":dropped");
  const before = await repo.head();

  assert.equal((await repo.ok("fetch")).text, "app: behind 1\ndropped: gone\nlanded: merged");
  assert.equal(await repo.head(), before);

  await repo.git("remote", "add", "lost", `${sandbox.path}/lost.git`);
  const next = await repo.upstreamCommit("next.txt");
  assert.match(await repo.refused("sync"), /Cannot reach 'lost': .*lost.git/);
  assert.equal(await repo.git("rev-parse", "origin/main"), next);
  await repo.git("config", "remote.lost.skipFetchAll", "true");
  await repo.ok("fetch");
});

test("fetch prunes no local branch, even where the refspec maps onto them", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "bare" });
  await repo.git("config", "remote.origin.fetch", "+refs/heads/*:refs/heads/*");
  await repo.git("branch", "unpushed");
  const theirs = await repo.upstreamCommit("theirs.txt");

  await repo.ok("fetch");

  assert.deepEqual(await repo.branches(), ["main", "unpushed"]);
  assert.equal(await repo.git("rev-parse", "origin/main"), theirs);
});

test("doctor gives a bare clone its refspec and the remote's HEAD", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "bare" });

  assert.match((await repo.gw("doctor")).expect(1).stdout, /no fetch refspec/);
  await repo.ok("doctor", "--fix");

  assert.equal(await repo.git("rev-parse", "origin/HEAD"), await repo.head());
  assert.equal(await repo.git("config", "remote.origin.fetch"), "+refs/heads/*:refs/remotes/origin/*");
});

test("the refspec that fetch gives a bare clone is no operation in the history", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "bare" });

  await repo.ok("fetch");

  assert.equal(await repo.git("rev-parse", "origin/main"), await repo.head());
  assert.deepEqual((await repo.ok("history", "--json")).json, []);
});
