import { assert, test } from "../../support/mod.ts";

test("a name that cannot be is explained before anything is made", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("branch", "test");

  assert.match(await repo.refused("add", "my feature"), /it has a space.*\n.*'my-feature'/);
  assert.match(await repo.refused("add", "test/foo"), /clashes with the branch 'test'/);
  assert.match(await repo.refused("add", "../../escape", "-b", "fine"), /leads out of/);
  assert.match(await repo.refused("add"), /gw add <name>/);
  assert.match(await repo.refused("add", ""), /it is empty/);

  assert.deepEqual(await repo.branches(), ["main", "test"]);
  assert.ok(!repo.place(".").exists());
});

test("a folder in the way is left alone, and an empty one is used", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.place("taken").write("mine.txt");
  await Deno.mkdir(repo.place("empty").path);

  assert.match(await repo.refused("add", "taken"), /app\.worktrees\/taken/);
  assert.match(await repo.refused("add", "taken/mine.txt/x"), /mine\.txt/);
  await repo.add("empty");

  assert.equal(await repo.place("taken").read("mine.txt"), "mine.txt\n");
  assert.deepEqual(await repo.branches(), ["empty", "main"]);
});

test("a worktree never lands inside another, or on git's own names", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "bare" });

  assert.match(await repo.refused("add", "hooks"), /git keeps that name/);
  assert.match(await repo.refused("add", "refs/x"), /git keeps that name/);
  assert.match(await repo.refused("add", "main/docs", "-b", "docs"), /inside the worktree of 'main'/);
});

test("where the disk ignores case, two names that differ only in case are refused", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("config", "core.ignoreCase", "true");
  await repo.add("Feat");

  assert.match(await repo.refused("add", "feat"), /'Feat'/);
  assert.match(await repo.refused("add", "other", "-b", "FEAT"), /cannot tell the two apart/);
});

test("the record of a hand-deleted worktree does not block, and those of others stay", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.worktree("feat")).commit("work.txt");
  const unmounted = await repo.worktree("unmounted");
  for (const { path } of [feat, unmounted]) await Deno.remove(path, { recursive: true });

  assert.match((await repo.ok("add", "feat")).stderr, /^Cleared the record/);

  assert.ok(feat.exists("work.txt"));
  assert.equal((await repo.listed()).unmounted.prunable, true);
});

test("add and repair warn when a record that they clear holds the only copy of a commit", async ({ sandbox }) => {
  for (const command of [["add", "spike"], ["repair"]]) {
    const repo = await sandbox.clone({ name: command[0] });
    const spike = await (await repo.add("spike", "--detach")).commit("idea.txt");
    const head = await spike.head();
    await Deno.remove(spike.path, { recursive: true });

    const { stderr } = await repo.ok(...command);

    const [, rescue] = stderr.match(/only in the trash: 1 unpushed commit\.\n.*`gw (.*)`/)!;
    await repo.collectGarbage();
    await repo.ok(...rescue.split(" "));
    assert.equal((await repo.listed()).rescued.head, head);
  }
});

test("a failed checkout leaves no folder, branch, setting or record", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitattributes": "*.bin filter=broken\n", "a.bin": "x" } });
  await repo.git("config", "filter.broken.smudge", "false");
  await repo.git("config", "filter.broken.required", "true");
  const config = await repo.gitDir.read("config");

  assert.match(await repo.refused("add", "deep/feat"), /smudge filter/);

  assert.deepEqual(await repo.branches(), ["main"]);
  assert.equal(await repo.gitDir.read("config"), config);
  assert.ok(!repo.place("deep").exists() && !repo.gitDir.exists("worktrees/feat"));
});

test("a name that the remote could not take is refused, and a failed --push is a failure", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("a.txt", undefined, "test/foo");
  await repo.git("fetch", "-q");
  await sandbox.folder(repo.url).write("hooks/pre-receive", "#!/bin/sh\nexit 1\n", 0o755);

  assert.match(await repo.refused("add", "test"), /clashes with the branch 'test\/foo' on origin/);
  await repo.ok("add", "test", "--no-track");

  const { error, results } = (await repo.gw("add", "feat", "--push", "--json")).expect(1).json;
  assert.deepEqual([error.code, results.pushed, repo.place("feat").exists()], ["partly-failed", false, true]);
  assert.deepEqual((await repo.ok("--json")).json, (await repo.ok("list", "--json")).json);
});

test("a misspelt branch of the remote is not created", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("a.txt", undefined, "release");
  await repo.git("fetch", "-q");

  assert.match(await repo.refused("add", "origin/relase"), /no branch 'relase'[^]*Did you mean 'release'/);
  assert.deepEqual(await repo.branches(), ["main"]);
});
