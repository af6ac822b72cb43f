import { assert, type Sandbox, Terminal, test, type Tree } from "../../support/mod.ts";

/** main ← one ← two ← three, each with a commit of its own. */
async function stack(sandbox: Sandbox) {
  const repo = await sandbox.clone();
  const one = await (await (await repo.add("one")).commit("one.txt", "draft\n")).commit("one.txt");
  const two = await (await repo.add("two", "one")).commit("two.txt");
  const three = await (await repo.add("three", "two")).commit("three.txt");
  return { repo, one, two, three };
}

const ownFiles = async (tree: Tree, base: string) =>
  (await tree.git("log", "--reverse", "--format=%s", `${base}..`)).replaceAll("Change ", "").split("\n");

test("--stack carries the children along when the base moves and a parent is amended", async ({ sandbox }) => {
  const { repo, one, two, three } = await stack(sandbox);
  await (await one.write("one.txt", "amended\n")).git("commit", "-qa", "--amend", "--no-edit");
  await repo.git("worktree", "remove", two.path);
  const latest = await repo.upstreamCommit("news.txt");
  const head = await three.head();

  assert.match((await three.ok("update", "--stack", "--dry-run")).stdout, /'one'[^]*'two'[^]*'three'/);
  assert.equal(await three.head(), head);
  await three.ok("update", "--stack");

  assert.deepEqual(await ownFiles(three, latest), ["one.txt", "one.txt", "two.txt", "three.txt"]);
  assert.equal(await three.git("rev-parse", "HEAD^", "HEAD^^"), await repo.git("rev-parse", "two", "one"));
  assert.deepEqual([await three.read("one.txt"), three.exists("news.txt")], ["amended\n", true]);
  assert.deepEqual(Object.keys(await repo.listed()), ["app", "one", "three"]);
});

for (const fate of ["kept", "pruned"]) {
  test(`a child of a parent that was squash-merged and ${fate} moves onto the parent's base`, async ({ sandbox }) => {
    const { repo, one, three } = await stack(sandbox);
    await one.push();
    await repo.land("one", "squash");
    await repo.upstreamCommit("one.txt", "changed again\n");
    if (fate === "pruned") await repo.ok("prune", "--merged", "--yes");

    const { stderr } = await three.ok("update", "--stack");

    assert.doesNotMatch(stderr, /'three' leaves out/);
    assert.deepEqual(await ownFiles(three, "origin/main"), ["two.txt", "three.txt"]);
    const { two: parent, three: child } = await repo.listed();
    assert.deepEqual([parent.base, child.base], ["main", "two"]);
  });
}

for (const command of [["update", "--stack"], ["merge", "--keep"]]) {
  test(`gw ${command[0]} knows a parent's commits when git gc has left them only in the trash`, async ({ sandbox }) => {
    const { repo, one, two } = await stack(sandbox);
    await (await one.commit("one.txt", "reviewed\n")).push();
    await repo.land("one", "squash");
    await repo.git("pull", "-q");
    const tip = await one.head();
    await repo.ok("remove", "--force", "-d", "one");
    await repo.git("update-ref", "-d", "refs/remotes/origin/one");
    await repo.collectGarbage();
    (await sandbox.run(["git", "cat-file", "-e", tip], { cwd: repo.path })).expect(1);

    await two.ok(...command);

    assert.deepEqual(await ownFiles(two, "origin/main"), ["two.txt"]);
  });
}

test("a conflict leaves each branch of a stack untouched or complete, and says how to go on", async ({ sandbox }) => {
  const { repo, one, two, three } = await stack(sandbox);
  await repo.upstreamCommit("two.txt", "theirs\n");
  const heads = [await two.head(), await three.head()];

  const planned = (await three.ok("update", "--stack", "--dry-run", "--json")).json;
  assert.deepEqual(planned.map((result: { conflicts: string[] }) => result.conflicts), [[], ["two.txt"], []]);
  const run = (await three.gw("update", "--stack", "--json")).expect(1);

  assert.deepEqual(run.json.results.map((result: { outcome: string }) => result.outcome), [
    "updated",
    "failed",
    "skipped",
  ]);
  assert.deepEqual([await two.head(), await three.head(), await two.status()], [...heads, ""]);
  assert.equal(await one.read("two.txt"), "theirs\n");

  await two.tryGit(...run.json.error.hint.match(/`git (rebase [^`]+)`/)[1].split(" "));
  await (await two.write("two.txt", "both\n")).git("add", "two.txt");
  await two.git("-c", "core.editor=true", "rebase", "--continue");
  await three.ok("update", "--stack");

  assert.deepEqual(await ownFiles(three, "one"), ["two.txt", "three.txt"]);
});

test("a commit that its parent gave up stays in the child, or is named as left out", async ({ sandbox }) => {
  const { one, two } = await stack(sandbox);
  await two.git("reset", "-q", "--hard", "one");
  await one.git("reset", "-q", "--hard", "HEAD^");
  const head = await two.head();

  await two.ok("update", "--stack");
  assert.equal(await two.head(), head);

  await one.git("reset", "-q", "--hard", "main");
  await one.commit("other.txt");
  // The child's own commit changes a file that is no longer there, so this stops at a conflict.
  assert.match(await two.refused("update", "--stack"), /'two' leaves out 1 commit.*"Change one.txt"/);
  assert.equal(await two.head(), head);
});

test("main's commits that a child has merged are not copied onto its parent", async ({ sandbox }) => {
  const { repo, one, two } = await stack(sandbox);
  const published = await repo.upstreamCommit("news.txt");
  await two.ok("update");
  await one.commit("more.txt");

  assert.match(await two.refused("merge"), /copies of 1 published commit of 'main'[^]*--no-ff/);
  await two.ok("merge", "--no-ff");

  await one.git("merge-base", "--is-ancestor", published, "HEAD");
});

test("a base on another remote is followed after that remote has been renamed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const project = await sandbox.clone({ name: "project" });
  await project.upstreamCommit("one.txt", "one\n", "rel");
  await repo.git("remote", "add", "-f", "upstream", await project.git("remote", "get-url", "origin"));
  const feat = await (await repo.add("feat", "upstream/rel")).commit("mine.txt");
  await repo.git("remote", "rename", "upstream", "project");
  await project.upstreamCommit("two.txt", "two\n", "rel");

  await feat.ok("update", "--stack");

  assert.deepEqual([feat.exists("two.txt"), await ownFiles(feat, "project/rel")], [true, ["mine.txt"]]);
});

for (const finish of ["gw", "git"]) {
  test(
    `a terminal is offered the conflict, and ${finish} finishes the rebase`,
    { needs: ["tmux"] },
    async ({ sandbox }) => {
      const { repo, two, three } = await stack(sandbox);
      await repo.upstreamCommit("two.txt", "theirs\n");
      const terminal = await Terminal.open(sandbox, { cwd: three.path });
      const answer = async (key: string) => {
        await terminal.start("gw update --stack");
        await terminal.waitFor(/'two' conflicts with one in two\.txt[^]*Leave the conflict open/);
        await terminal.press(key);
        return [(await terminal.ended()).code, await two.status()];
      };

      assert.deepEqual([await answer("n"), await answer("y")], [[1, ""], [1, "AA two.txt"]]);
      assert.match(await three.refused("update", "--stack"), /stopped at a conflict in two\.txt/);
      const heads = await repo.git("rev-parse", "two", "three");
      await (await two.write("two.txt", "both\n")).git("add", "two.txt");
      if (finish === "git") await two.git("-c", "core.editor=true", "rebase", "--continue");
      await two.ok("update", "--stack");

      assert.deepEqual(await ownFiles(three, "origin/main"), ["one.txt", "one.txt", "two.txt", "three.txt"]);
      assert.equal(await three.read("two.txt"), "both\n");
      if (finish === "git") return;
      await two.ok("undo", "--last");
      assert.equal(await repo.git("rev-parse", "two", "three"), heads);
    },
  );
}

test("--stack leaves a rebase that the user began", async ({ sandbox }) => {
  const { one, two, three } = await stack(sandbox);
  await one.commit("two.txt", "theirs\n");
  await two.tryGit("rebase", "one");
  await (await two.write("two.txt", "both\n")).git("add", "two.txt");

  assert.match(await three.refused("update", "--stack"), /'two' is still rebasing/);
});

test("--push pushes the published branches of a stack, but never over a colleague's commit", async ({ sandbox }) => {
  const { repo, one, two, three } = await stack(sandbox);
  await one.push();
  await two.push();
  const remote = sandbox.folder(repo.url);
  const push = (...flags: string[]) => three.gw("update", "--stack", "--push", "--json", ...flags);
  await repo.upstreamCommit("news.txt");
  (await three.gw("update", "--push")).expect(2);
  assert.match((await push("-n")).stderr, /Would push 'one'[^]*Would push 'two'/);

  assert.deepEqual((await push()).expect(0).json.map(({ pushed }: { pushed: boolean }) => pushed), [true, true, false]);
  assert.equal(await remote.git("rev-parse", "one", "two"), await repo.git("rev-parse", "one", "two"));
  assert.deepEqual(await remote.branches(), ["main", "one", "two"]);

  const theirs = await repo.upstreamCommit("review.txt", undefined, "two");
  await repo.upstreamCommit("more.txt");
  assert.match((await push()).expect(1).json.error.message, /'two' was not pushed, since it has changed on origin/);
  await repo.ok("fetch");
  assert.match((await push()).expect(1).json.error.message, /1 commit on it that you have never had/);
  assert.equal(await remote.git("rev-parse", "two"), theirs);

  const published = await remote.git("rev-parse", "one");
  await repo.upstreamCommit("three.txt", "theirs\n");
  assert.match((await push()).expect(1).stderr, /Nothing was pushed/);
  assert.equal(await remote.git("rev-parse", "one"), published);
});
