import { assert, type Repo, type Sandbox, test, type Tree } from "../../support/mod.ts";
import { gate } from "../history/support.ts";

/** main ← parent ← child, each with a commit of its own. */
async function pair(sandbox: Sandbox) {
  const repo = await sandbox.clone();
  const parent = await (await repo.add("parent")).commit("parent.txt", "draft\n");
  const child = await (await repo.add("child", "parent")).commit("child.txt");
  return { repo, parent, child };
}

/** What list, diff and merge each take for the base of the branch in `tree`. */
async function basesOf(repo: Repo, tree: Tree) {
  const { name, base } = (await tree.ok("diff", "--json")).json;
  return [(await repo.listed())[name].base, base, (await tree.ok("merge", "-n", "--json")).json.target];
}

const ownFiles = async (tree: Tree) => (await tree.ok("diff", "--name-only")).text;

for (const flag of ["--merge", "--rebase"]) {
  test(`after update ${flag}, neither the trunk's work nor the parent's counts as a child's`, async ({ sandbox }) => {
    const { repo, child } = await pair(sandbox);
    await repo.upstreamCommit("theirs.txt");
    await (await repo.worktree("other")).commit("theirs.txt", "clashes with main\n");

    await child.ok("update", flag);

    assert.deepEqual([child.exists("theirs.txt"), await ownFiles(child)], [true, "child.txt"]);
    const row = (await repo.ok("list", "--full", "--json")).json.find(({ name }: { name: string }) => name === "child");
    assert.deepEqual([row.added, row.conflictsWithBase], [1, false]);
    assert.deepEqual((await repo.ok("conflicts", "--json")).json, []);
    await child.ok("update", "--stack");
    assert.equal(await child.git("log", "--format=%s", "origin/main.."), "Change child.txt\nChange parent.txt");
  });

  test(`a stacked branch without commits is new after update --all ${flag}, and after its parent lands`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const parent = await repo.add("parent");
    await repo.add("early", "parent");
    await parent.commit("parent.txt");
    await repo.add("late", "parent");
    await repo.upstreamCommit("news.txt");
    const states = async () => {
      const { early, late } = await repo.listed();
      return [early.new, early.merged, late.new, late.merged];
    };

    await repo.ok("update", "--all", flag);
    assert.deepEqual(await states(), [true, false, true, false]);
    await parent.push();
    await repo.land("parent", "squash");
    assert.deepEqual(await states(), [true, false, true, false]);

    await repo.ok("prune", "--merged", "--yes");
    assert.deepEqual([await repo.branches(), await states()], [["early", "late", "main"], [true, false, true, false]]);
  });
}

test("a branch whose first commit arrives while list is looking is not merged", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  const { reached, open } = await gate(repo, "pause");
  // The first reading of the refs is answered, and gw gets that answer only after the commit.
  await sandbox.wrapGit(
    `case "$*" in *for-each-ref*refs/remotes*) "$real_git" "$@"; exec '${repo.gitDir.path}/hooks/pause'; esac`,
  );
  const listing = repo.listed();

  await reached();
  await feat.commit("first.txt");
  await open();

  assert.equal((await listing).feat.merged, false);
});

test("the base follows git branch -m, also when the old name is taken again", async ({ sandbox }) => {
  const { repo, parent, child } = await pair(sandbox);
  await parent.push();
  await parent.git("branch", "-m", "draft");
  await parent.git("branch", "-m", "better");
  assert.deepEqual(await basesOf(repo, child), ["better", "better", "better"]);
  await repo.git("branch", "parent", "main");
  assert.deepEqual(await basesOf(repo, child), ["better", "better", "better"]);

  await parent.commit("more.txt");
  await child.ok("update", "--stack");
  assert.ok(child.exists("more.txt"));
  await child.ok("merge");
  assert.deepEqual([parent.exists("child.txt"), repo.exists("parent.txt")], [true, false]);
});

test("once a parent has landed, every command means that parent's base, whoever has its name", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("line.txt", undefined, "develop");
  const develop = await repo.add("develop");
  const parent = await (await (await repo.add("parent", "develop")).commit("a.txt")).commit("b.txt");
  const child = await (await repo.add("child", "parent")).commit("child.txt");
  await parent.ok("merge", "--squash");
  await (await repo.add("parent")).commit("unrelated.txt");

  assert.deepEqual([await basesOf(repo, child), await ownFiles(child)], [
    ["develop", "develop", "develop"],
    "child.txt",
  ]);
  await develop.commit("child.txt", "clash\n");
  const rows = (await repo.ok("list", "--full", "--json")).json;
  assert.equal(rows.find(({ name }: { name: string }) => name === "child").conflictsWithBase, true);
  assert.match(await child.refused("merge"), /conflicts with 'develop' in child\.txt/);
});

test("a branch from plain git stands on the long-lived branch that it tracks", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("line.txt", undefined, "develop");
  await repo.add("develop");
  await repo.git("worktree", "add", "-q", "-b", "feat", repo.place("feat").path, "origin/develop");
  const feat = await repo.place("feat").commit("feat.txt");

  assert.deepEqual([await basesOf(repo, feat), await ownFiles(feat)], [[null, "develop", "develop"], "feat.txt"]);
});

for (const fate of ["deleted", "deleted and started anew", "renamed without a trace", "removed by gw"]) {
  test(`merge stops rather than land the commits of a parent that was ${fate}`, async ({ sandbox }) => {
    const { repo, parent, child } = await pair(sandbox);
    if (fate === "removed by gw") await repo.ok("remove", "-fd", "parent");
    else if (fate.startsWith("deleted")) {
      await repo.git("worktree", "remove", parent.path).then(() => repo.git("branch", "-D", "parent"));
    } else await parent.git("branch", "-m", "better").then(() => repo.git("reflog", "expire", "--expire=now", "--all"));
    if (fate.endsWith("anew")) await repo.add("parent");
    await repo.upstreamCommit("news.txt");

    assert.match(await child.refused("merge"), /has commits of 'parent', which is gone/);
    await child.ok("update", "--stack");
    assert.ok(child.exists("parent.txt") && child.exists("news.txt"));
    const [, remedy] = (await child.refused("merge")).match(/`git (rebase [^`]+)`/)!;
    await child.git(...remedy.split(" "));
    await child.ok("merge");

    assert.deepEqual([repo.exists("child.txt"), repo.exists("parent.txt")], [true, false]);
  });
}

test("work whose landing was undone does not come back with a branch that started from it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await (await repo.add("first")).commit("first.txt")).ok("merge");
  const second = await (await repo.add("second")).commit("second.txt");
  await repo.git("reset", "-q", "--hard", "origin/main");

  assert.match(await second.refused("merge"), /has commits of 'main', which no longer has them/);

  await repo.commit("by-mistake.txt");
  const moved = await repo.add("moved", "HEAD");
  await repo.git("reset", "-q", "--hard", "origin/main");
  await moved.ok("merge");
  assert.ok(repo.exists("by-mistake.txt"));
});

for (const how of ["fetched", "not fetched", "kept on the remote", "removed here"]) {
  test(`a child leaves a parent that was changed in review and squashed: ${how}`, async ({ sandbox }) => {
    const { repo, parent, child } = await pair(sandbox);
    await parent.push();
    await repo.upstreamCommit("parent.txt", "reviewed\n", "parent");
    const forge = repo.colleague;
    await forge.git("checkout", "-q", "main");
    await forge.git("merge", "-q", "--squash", "parent");
    await forge.git("commit", "-qm", "Add the feature (#7)\n\n* Change parent.txt\n\n* Review");
    await forge.git("push", "-q", "origin", "main", ...how === "kept on the remote" ? [] : [":parent"]);
    if (how === "fetched" || how === "removed here") await repo.ok("fetch");
    if (how === "removed here") await repo.ok("remove", "-fd", "parent");

    await child.ok("update", "--stack");

    assert.equal(await child.git("log", "--format=%s", "origin/main.."), "Change child.txt");
    assert.deepEqual([await child.read("parent.txt"), await basesOf(repo, child)], ["reviewed\n", [
      "main",
      "main",
      "main",
    ]]);
    assert.notEqual((await repo.listed()).parent?.merged, true);
  });
}

test("a parent whose request was closed is not taken for landed when main changes its file", async ({ sandbox }) => {
  const { repo, parent, child } = await pair(sandbox);
  await parent.push();
  await repo.upstreamCommit("parent.txt", "another way\n");
  await repo.colleague.git("commit", "-q", "--amend", "-m", "Mend a typo of the parent (#8)");
  await repo.colleague.git("push", "-qf", "origin", "main", ":parent");
  await repo.ok("fetch");
  const head = await child.head();

  assert.match(await child.refused("update", "--stack"), /'parent' conflicts/);

  assert.deepEqual([await child.head(), await basesOf(repo, child)], [head, ["parent", "parent", "parent"]]);
});

test("what a child has merged from the trunk is not replayed once its parent is squashed", async ({ sandbox }) => {
  const { repo, parent, child } = await pair(sandbox);
  await repo.upstreamCommit("theirs.txt", "first\n");
  await child.ok("update");
  assert.match(await child.refused("merge", "--squash"), /copies of 1 published commit of 'main'/);
  await repo.upstreamCommit("theirs.txt", "second\n");
  await repo.git("pull", "-q");
  await parent.ok("merge", "--squash");

  assert.equal((await child.ok("merge", "--json")).json.commits.length, 2);

  assert.deepEqual([await repo.read("theirs.txt"), await repo.git("rev-list", "--count", "origin/main..")], [
    "second\n",
    "2",
  ]);
});

test("a deleted parent counts as landed if main has most of its lines, and gw names that commit", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("parent")).commit("list.txt", "one\ntwo\nthree\n");
  const child = await (await repo.add("child", "parent")).commit("child.txt");
  await repo.ok("remove", "-fd", "parent");
  const squash = await (await repo.commit("list.txt", "one\ntwo\nfour\n")).head();

  assert.match(
    (await child.ok("merge")).stderr,
    new RegExp(`seems to have landed with changes as ${squash.slice(0, 7)}`),
  );

  assert.equal(await repo.git("log", "--format=%s", `${squash}..`), "Change child.txt");
});

test("a child that was rebased onto the trunk lands only its own commits on its parent", async ({ sandbox }) => {
  const { repo, parent, child } = await pair(sandbox);
  await repo.upstreamCommit("theirs.txt");
  await child.ok("update", "--rebase");

  assert.doesNotMatch((await child.ok("merge")).stderr, /leaves out/);

  assert.equal(await parent.git("log", "--format=%s", "main.."), "Change child.txt\nChange parent.txt");
});

test("a damaged parent stops no other worktree from being compared or updated", async ({ sandbox }) => {
  const { repo, parent } = await pair(sandbox);
  const lost = await parent.head();
  await parent.commit("more.txt");
  const other = await (await repo.add("other")).commit("other.txt");
  await repo.upstreamCommit("news.txt");
  await repo.git("fetch", "-q");
  await Deno.remove(repo.gitDir.at(`objects/${lost.slice(0, 2)}/${lost.slice(2)}`).path);

  const rows = (await repo.ok("list", "--full", "--json")).json;
  assert.equal(rows.find(({ name }: { name: string }) => name === "other").baseAhead, 1);
  assert.match((await repo.ok("conflicts")).stderr, /'child' is left out/);
  assert.match((await repo.ok("update", "--all", "--no-fetch")).stderr, /Skipped 'child': it is broken/);

  assert.ok(other.exists("news.txt"));
});
