import { assert, test } from "../support/mod.ts";

const LINES = "one\ntwo\nthree\nfour\nfive\nsix\nseven\neight\nnine\n";

for (const how of ["merge", "fast-forward", "rebase", "squash"] as const) {
  test(`a branch landed by ${how} is merged, also once those lines change again, until it gains a commit`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: { "a.txt": LINES } });
    const feat = await repo.worktree("feat");
    await feat.commit("a.txt", LINES.replace("two", "2"));
    await (await feat.commit("b.txt")).push();
    if (how !== "fast-forward") await repo.upstreamCommit("a.txt", LINES.replace("nine", "9"));
    await repo.land("feat", how);
    await repo.upstreamCommit("a.txt", "all new\n");
    await repo.git("fetch", "-q");

    const landed = (await repo.listed()).feat;
    await feat.commit("afterthought.txt");
    const later = (await repo.listed()).feat;

    assert.deepEqual([landed.states, landed.unsaved], [["gone", "merged"], []]);
    assert.equal(later.merged, false);
    assert.match(later.unsaved[0], /unpushed commit/);
  });
}

test("what only looks like a landed branch is not merged", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { "a.txt": LINES, "twice.txt": "x\nsame\ny\n\n\n\nx\nsame\ny\n" } });
  await (await repo.worktree("spaces")).commit("a.txt", LINES.replace("two", "  2"));
  await (await repo.worktree("elsewhere")).commit("twice.txt", "x\nnew\ny\n\n\n\nx\nsame\ny\n");
  await (await (await repo.worktree("partly")).commit("p1.txt")).commit("p2.txt");
  const undone = await (await repo.worktree("undone")).commit("u.txt");
  await undone.git("revert", "--no-edit", "HEAD");
  await repo.worktree("fresh");
  await repo.upstreamCommit("a.txt", LINES.replace("two", "2"));
  await repo.upstreamCommit("twice.txt", "x\nsame\ny\n\n\n\nx\nnew\ny\n");
  await repo.upstreamCommit("p1.txt");
  await repo.git("pull", "-q");

  const { spaces, elsewhere, partly, undone: reverted, fresh } = await repo.listed();

  assert.deepEqual([spaces, elsewhere, partly, reverted, fresh].map(({ states }) => states.join()), [
    "unpushed 1",
    "unpushed 1",
    "unpushed 2",
    "unpushed 2",
    "new",
  ]);
});

test("a branch that only took in the default branch is still new", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.upstreamCommit("news.txt");
  await feat.ok("update");
  await repo.upstreamCommit("more.txt");
  await repo.git("fetch", "-q");

  assert.deepEqual((await repo.listed()).feat.states, ["new", "unpublished"]);
});

test("unpublished turns into gone only once the upstream was seen, and gone proves nothing", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("a.txt");
  const states = async () => (await repo.listed()).feat.states;

  assert.deepEqual(await states(), ["unpushed 1", "unpublished"]);
  await feat.git("push", "-q");
  assert.deepEqual(await states(), []);
  await feat.git("push", "-q", "origin", ":feat");
  assert.deepEqual(await states(), ["unpushed 1", "gone"]);
});

test("a branch that was pushed and deleted between two looks is gone", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("a.txt");
  await repo.add("never");
  await feat.git("push", "-q");
  await sandbox.folder(repo.url).git("branch", "-D", "feat");
  await repo.git("fetch", "-q", "--prune");
  await repo.collectGarbage();

  const rows = await repo.listed();

  // Reftable keeps no trace of a deleted ref.
  assert.deepEqual([rows.feat.gone, rows.never.states], [!sandbox.hasGit3Defaults, ["new", "unpublished"]]);
});

test("--ahead takes commits that were never pushed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("feat")).commit("a.txt");
  await repo.add("empty");

  assert.deepEqual((await repo.ok("list", "--ahead", "--json")).json.map(({ name }: { name: string }) => name), [
    "feat",
  ]);
});

test("work that git status hides is unsaved", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { "a.txt": "a\n", ".gitignore": "vendor\n.env\n" } });
  for (const flag of ["skip-worktree", "assume-unchanged"]) {
    const tree = await repo.worktree(flag);
    await tree.git("update-index", `--${flag}`, "a.txt");
    await tree.write("a.txt", "edited\n");
  }
  await (await repo.worktree("nested")).git("init", "-q", "vendor/lib");
  await (await repo.worktree("bisect")).git("bisect", "start");
  const detached = await repo.worktree("detached");
  await detached.git("switch", "-q", "--detach");
  await detached.commit("idea.txt");
  await (await repo.worktree("ignored")).write(".env");
  await (await repo.worktree("sparse")).git("sparse-checkout", "set", "--no-cone", "/.gitignore");

  const rows = await repo.listed();

  assert.match(rows["skip-worktree"].unsaved[0], /dirty.*a\.txt/);
  assert.match(rows["assume-unchanged"].unsaved[0], /dirty.*a\.txt/);
  assert.deepEqual(rows.nested.unsaved, ["a nested repository in 'vendor/lib'"]);
  assert.deepEqual(rows.bisect.unsaved, ["still bisecting"]);
  assert.deepEqual(rows.detached.unsaved, ["1 unpushed commit"]);
  assert.deepEqual([rows.ignored.unsaved, rows.sparse.unsaved], [[], []]);
});

test("cached verdicts follow the commits, and a damaged cache is ignored", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.worktree("feat")).commit("a.txt");
  const before = await repo.head();
  const merged = async () => (await repo.listed()).feat.merged;

  assert.equal(await merged(), false);
  await repo.git("merge", "-q", "feat");
  assert.equal(await merged(), true);
  await repo.git("reset", "-q", "--hard", before);
  assert.equal(await merged(), false);
  const cache = await repo.gitDir.read("gw/verdicts.json");
  assert.ok(cache.includes(await feat.head()));
  await repo.gitDir.write("gw/verdicts.json", cache.slice(0, 40));
  assert.equal(await merged(), false);
});
