import { assert, test } from "../../support/mod.ts";

const HISTORIES = {
  "": ["Change b.txt", "Change a.txt", "Change main.txt"],
  "--squash": ["Squash branch 'feat'", "Change main.txt"],
  "--no-ff": ["Merge branch 'feat' into main", "Change main.txt"],
};

for (const [flag, history] of Object.entries(HISTORIES)) {
  test(
    `merge ${flag} lands the branch locally, removes it, and can be undone`.replace("  ", " "),
    async ({ sandbox }) => {
      const repo = await sandbox.clone();
      const feat = await (await (await repo.add("feat")).commit("a.txt")).commit("b.txt");
      await repo.commit("main.txt");
      const head = await feat.head();

      await feat.ok("merge", ...flag ? [flag] : []);

      assert.deepEqual((await repo.git("log", "--first-parent", "--format=%s", "origin/main..")).split("\n"), history);
      assert.deepEqual([repo.exists("b.txt"), await repo.status(), feat.exists()], [true, "", false]);
      assert.deepEqual(await repo.branches(), ["main"]);
      assert.match((await repo.ok("undo")).stderr, /git .*reset/);
      assert.deepEqual([await feat.head(), await feat.status()], [head, ""]);
    },
  );
}

test("merge lands on the recorded base, which needs no worktree, and --keep keeps the branch", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("branch", "release");
  const fix = await (await repo.add("fix", "release")).commit("fix.txt");

  assert.match((await fix.ok("merge", "--dry-run")).stdout, /Would land 1 commit of 'fix' on 'release'/);
  await fix.ok("merge", "--keep");

  assert.equal(await repo.git("rev-parse", "release"), await fix.head());
  assert.ok(!repo.exists("fix.txt"));
});

test("a failing hook, a conflict or a change in the way leaves both branches untouched", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("a.txt");
  await repo.commit("main.txt");
  const tips = () => repo.git("rev-parse", "main", "feat");
  const before = await tips();

  await repo.configure({ hooks: { merge: { pre: ["exit 3"] } } });
  assert.match(await feat.refused("merge"), /exit 3/);
  await repo.write("a.txt", "in the way\n");
  assert.match(await feat.refused("merge", "--no-hooks"), /a\.txt[^]*untouched/);
  assert.deepEqual([await tips(), await repo.read("a.txt")], [before, "in the way\n"]);

  await repo.commit("a.txt", "theirs\n");
  const clashing = await tips();
  assert.match(await feat.refused("merge", "--no-hooks"), /conflicts with 'main' in a\.txt[^]*gw merge/);
  assert.deepEqual([await tips(), await feat.status()], [clashing, ""]);
  await feat.write("draft.txt");
  assert.match(await feat.refused("merge"), /dirty/);
});

test("no command that rebases drops what was added to a merge commit", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("mine.txt");
  await repo.upstreamCommit("first.txt");
  await feat.ok("update");
  await (await feat.write("fix.txt")).git("add", "fix.txt");
  await feat.git("commit", "-q", "--amend", "--no-edit");
  await repo.upstreamCommit("second.txt");
  await repo.git("pull", "-q");
  const tips = await repo.git("rev-parse", "main", "feat");

  let refusal = "";
  for (
    const command of [
      "update --rebase",
      "update --stack",
      "update --all --rebase",
      "update -n --rebase",
      "merge -n",
      "merge",
    ]
  ) {
    assert.match(refusal = await feat.refused(...command.split(" ")), /would drop the changes to fix\.txt/);
    assert.equal(await repo.git("rev-parse", "main", "feat"), tips);
  }

  await feat.git(...refusal.match(/`git (merge \w+)`/)![1].split(" "));
  await feat.ok("merge");
  assert.ok(repo.exists("fix.txt"));
});

test("merge leaves other people's published commits as they are when the target lags", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const published = await repo.upstreamCommit("theirs.txt");
  const feat = await (await repo.add("feat")).commit("mine.txt");
  const other = await (await repo.add("other")).commit("other.txt");

  await repo.commit("local.txt");
  assert.match(await other.refused("merge"), /diverged[^]*gw pull/);
  await repo.git("reset", "-q", "--hard", "HEAD^");
  assert.match((await feat.ok("merge", "--squash", "--keep")).stderr, /Landed 1 commit/);

  assert.equal(await repo.git("rev-parse", "main^"), published);
  const landed = await repo.head();
  assert.match((await feat.ok("merge", "--squash")).stderr, /already has all/);
  assert.deepEqual([await repo.head(), feat.exists()], [landed, false]);
});

for (const base of ["develop", "next"]) {
  test(`${base} stays the base after it was merged for a release`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.upstreamCommit("line.txt", undefined, base);
    await repo.ok("get", base);
    const feat = await (await repo.add("feat", base)).commit("mine.txt");
    await repo.git("merge", "-q", "--no-ff", base);

    await feat.ok("update", "--stack");

    assert.equal((await feat.ok("merge", "--json")).json.target, base);
    assert.ok(!repo.exists("mine.txt"));
  });
}

test("merge asks where to land when the base is done with, or was renamed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await (await repo.add("parent")).commit("parent.txt")).push();
  const child = await (await repo.add("child", "parent")).commit("child.txt");
  const feat = await (await repo.add("feat")).commit("feat.txt");
  await repo.land("parent", "squash");
  await repo.git("pull", "-q");

  assert.match(await child.refused("merge"), /`gw merge main` or `gw merge parent`/);
  assert.equal((await child.ok("merge", "main", "--json")).json.commits.length, 1);

  await repo.git("push", "-q");
  await sandbox.folder(repo.url).git("branch", "-m", "main", "trunk");
  await feat.ok("update");
  assert.match(await feat.refused("merge"), /`gw merge trunk` or `gw merge main`/);
});

for (const name of ["release", "develop"]) {
  test(`merge neither rewrites nor removes the long-lived ${name}`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const line = await (await repo.add(name)).commit("fix.txt");
    await repo.commit("main.txt");
    await repo.configure({ protectedBranches: ["release"] });
    const head = await line.head();

    assert.match(await line.refused("merge"), /long-lived[^]*--no-ff/);
    await line.ok("merge", "--no-ff");

    assert.deepEqual([await line.head(), await repo.git("rev-parse", "main^2")], [head, head]);
    assert.ok(repo.exists("fix.txt") && repo.exists("main.txt"));
  });
}

test("the command that undo offers spares what was committed after the merge", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await (await repo.add("feat")).commit("a.txt")).ok("merge", "--no-ff");
  await repo.commit("later.txt");

  const [, command] = (await repo.ok("undo")).stderr.match(/`git ([^`]+)`/)!;
  await repo.git("-c", "core.editor=true", ...command.split(" "));

  assert.deepEqual([repo.exists("a.txt"), repo.exists("later.txt")], [false, true]);
});

test("neither gw_root nor an unrelated history is merged or updated", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "gw-tools" });
  const pages = await (await repo.add("pages", "--orphan")).commit("index.html");
  const tips = await repo.git("rev-parse", "--branches");

  for (const command of ["merge", "update", "pull"]) {
    assert.match(await repo.root.refused(command), /gw_root only holds/);
  }
  assert.match(await pages.refused("merge"), /no history in common/);

  assert.equal(await repo.git("rev-parse", "--branches"), tips);
});

test("a conflict that an update has resolved does not stop --no-ff, and work that has landed is not landed again", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("a.txt", "ours\n");
  const done = await (await (await (await repo.add("done")).commit("b.txt", "draft\n")).commit("b.txt")).push();
  await repo.upstreamCommit("a.txt", "theirs\n");
  await feat.refused("update");
  await feat.commit("a.txt", "both\n");
  await repo.land("done", "squash");
  await repo.git("pull", "-q");

  assert.match(await feat.refused("merge"), /Only its earlier commits conflict/);
  await feat.ok("merge", "--no-ff");

  assert.equal(await repo.read("a.txt"), "both\n");
  assert.match((await done.ok("merge")).stderr, /already has all/);
});

test("in a fork, a squash leaves the commits of upstream as they are", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const upstream = sandbox.folder("upstream");
  await repo.git("clone", "-q", repo.url, upstream.path);
  await upstream.commit("theirs.txt");
  await repo.git("remote", "add", "upstream", upstream.path);
  const feat = await (await repo.add("feat")).commit("mine.txt");
  await feat.ok("update", "--from", "upstream/main");

  await feat.ok("merge", "--squash");

  assert.equal(await repo.git("rev-parse", "main^"), await upstream.head());
});

test("merge says when the target cannot be pushed as it is", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [a, b] = [await (await repo.add("a")).commit("a.txt"), await (await repo.add("b")).commit("b.txt")];
  assert.doesNotMatch((await a.ok("merge")).stderr, /lacks/);
  await repo.upstreamCommit("news.txt");
  await repo.git("fetch", "-q");

  assert.match((await b.ok("merge")).stderr, /'main' lacks commits of origin\/main/);
});
