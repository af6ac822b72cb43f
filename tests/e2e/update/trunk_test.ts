import { assert, type Sandbox, Terminal, test } from "../../support/mod.ts";

/** release/1.0 is on the remote, and main has moved on since. */
async function released(sandbox: Sandbox) {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("line.txt", undefined, "release/1.0");
  await repo.upstreamCommit("next-major.txt");
  return repo;
}

for (const flags of [[], ["--rebase"], ["--all"], ["--stack"]]) {
  test(
    `update ${flags} brings a release line, and not main, into the stack on it`.replace("  ", " "),
    async ({ sandbox }) => {
      const repo = await released(sandbox);
      await (await repo.add("hotfix", "release/1.0")).commit("fix.txt");
      const more = await (await repo.add("more", "hotfix")).commit("more.txt");
      await repo.upstreamCommit("backport.txt", undefined, "release/1.0");

      await more.ok("update", ...flags);

      assert.deepEqual([more.exists("backport.txt"), more.exists("next-major.txt")], [true, false]);
      assert.equal((await more.ok("diff", "--name-only")).text, "more.txt");
    },
  );
}

test("the trunk is known when the parent is gone, and an update stops when the trunk is", async ({ sandbox }) => {
  const repo = await released(sandbox);
  const hotfix = await (await repo.add("hotfix", "release/1.0")).commit("fix.txt");
  const more = await (await repo.add("more", "hotfix")).commit("more.txt");
  await hotfix.push();
  await repo.git("worktree", "remove", hotfix.path);
  await repo.git("branch", "-D", "hotfix");

  assert.equal((await more.ok("update", "--json")).json.from, "origin/release/1.0");
  await repo.colleague.git("push", "-q", "origin", ":release/1.0");
  assert.match(await more.refused("update"), /stands on 'release\/1.0', which no longer exists/);
});

test("a release line that gw has cut is a trunk, and a colleague's squashed feature is none", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("release/2.0");
  const hotfix = await repo.add("hotfix", "release/2.0");
  await repo.upstreamCommit("theirs.txt", undefined, "theirs");
  const mine = await (await repo.add("mine", "theirs")).commit("mine.txt");
  await repo.upstreamCommit("theirs.txt", "more\n", "theirs");
  assert.equal((await mine.ok("update", "--json")).json.from, "origin/theirs");

  await repo.colleague.git("checkout", "-q", "main");
  await repo.colleague.git("merge", "-q", "--squash", "theirs");
  await repo.colleague.git("commit", "-qm", "Theirs");
  await repo.colleague.push();

  assert.equal((await hotfix.ok("update", "--json")).json.from, "release/2.0");
  await mine.ok("update", "--rebase");
  assert.equal(await mine.git("log", "--format=%s", "origin/main.."), "Change mine.txt");
});

test("a release line is not rebased onto main unasked, and a merge of main warns", async ({ sandbox }) => {
  const repo = await released(sandbox);
  const release = await repo.add("release/1.0");
  const head = await release.head();

  for (const flags of [["--rebase"], ["--rebase", "-n"], ["--stack"]]) {
    assert.match(await release.refused("update", ...flags), /long-lived[^]*--from origin\/main/);
  }
  assert.equal(await release.head(), head);

  assert.match((await release.ok("update")).stderr, /warning: 'release\/1.0' is long-lived/);
  assert.doesNotMatch((await release.ok("update")).stderr, /warning/);
  await release.ok("undo", "--last");
  assert.doesNotMatch((await release.ok("update", "--rebase", "--from", "main")).stderr, /warning/);
  assert.ok(release.exists("next-major.txt"));
});

test("a terminal is asked before main is merged into a release line", { needs: ["tmux"] }, async ({ sandbox }) => {
  const release = await (await released(sandbox)).add("release/1.0");
  const terminal = await Terminal.open(sandbox, { cwd: release.path });

  for (const [key, code] of [["Enter", 1], ["y", 0]] as const) {
    await terminal.start("gw update");
    await terminal.waitFor(/long-lived[^]*Merge it all the same\?/);
    await terminal.press(key);
    assert.deepEqual([(await terminal.ended()).code, release.exists("next-major.txt")], [code, code === 0]);
  }
});

for (const target of ["has a worktree", "has none"]) {
  test(`add and update take what has landed on a main that ${target}`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout: "workspace" });
    const [first, second] = [await (await repo.add("first")).commit("first.txt"), await repo.add("second")];
    if (target === "has none") await repo.git("switch", "-q", "--detach");
    await first.ok("merge");

    assert.match((await second.ok("update")).stderr, /Using the local 'main'/);
    assert.match((await repo.ok("add", "third")).stderr, /Using the local 'main'/);

    assert.ok(second.exists("first.txt") && repo.place("third").exists("first.txt"));
    assert.deepEqual((await repo.listed()).third.unsaved, []);
  });
}

test("when main and the remote have diverged, gw says what it leaves out", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const add = async (name: string) => {
    const { stderr } = await repo.ok("add", name);
    return {
      stderr,
      has: ["by-hand", "landed", "theirs"].filter((file) => repo.place(name).exists(`${file}.txt`)).join(),
    };
  };
  const feat = await (await repo.add("feat")).commit("landed.txt");
  await repo.commit("by-hand.txt");
  assert.equal((await add("a")).has, "");
  await repo.upstreamCommit("theirs.txt");

  const b = await add("b");
  assert.match(b.stderr, /leaves out 1 commit of the local 'main'/);
  await feat.ok("merge");
  const c = await add("c");
  assert.match(c.stderr, /leaves out 1 commit of origin\/main/);
  await repo.ok("pull");
  const d = await add("d");
  assert.doesNotMatch(d.stderr, /leaves out/);

  assert.deepEqual([b.has, c.has, d.has], ["theirs", "by-hand,landed", "by-hand,landed,theirs"]);
  await (await repo.place("c").commit("c.txt")).ok("merge");
  assert.equal(await repo.git("rev-list", "--count", "origin/main.."), "3");
  await (await repo.push()).commit("later.txt");
  assert.ok(!(await repo.add("e")).exists("later.txt"));
});

test("landed work is still taken after git has amended and rebased it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await (await repo.add("feat")).commit("landed.txt")).ok("merge");
  await repo.git("commit", "-q", "--amend", "-m", "Reworded");
  await repo.upstreamCommit("theirs.txt");
  await repo.git("pull", "-q", "--rebase");

  assert.ok((await repo.add("next")).exists("landed.txt"));
});
