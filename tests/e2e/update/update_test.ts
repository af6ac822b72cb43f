import { assert, test } from "../../support/mod.ts";

test("update merges the fresh default branch, or rebases by flag or setting", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const feat = await (await repo.add("feat")).commit("work.txt");
  const merges = () => feat.git("rev-list", "--merges", "--count", "HEAD");

  await repo.upstreamCommit("one.txt");
  await feat.ok("update");
  assert.equal(await merges(), "1");

  await repo.configure({ updateStrategy: "rebase" });
  const latest = await repo.upstreamCommit("two.txt");
  await feat.ok("update");
  assert.deepEqual([await merges(), await feat.git("rev-parse", "HEAD^")], ["0", latest]);

  await repo.upstreamCommit("three.txt", "3", "release");
  await feat.ok("update", "--merge", "--from", "release");
  assert.deepEqual([await merges(), feat.exists("three.txt")], ["1", true]);
  assert.equal((await feat.ok("update", "--json")).json.outcome, "up-to-date");
});

test("update refuses changes and a detached HEAD, and --force puts back what was staged and what was not", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.worktree("feat")).commit("work.txt");
  await (await feat.write("work.txt", "staged\n")).git("add", "work.txt");
  await feat.write("work.txt", "unstaged\n");
  await repo.upstreamCommit("news.txt");

  assert.match(await feat.refused("update"), /uncommitted changes: work\.txt.*\n.*--force/);
  await feat.ok("update", "--rebase", "--force");

  assert.ok(feat.exists("news.txt"));
  assert.deepEqual([await feat.git("show", ":work.txt"), await feat.read("work.txt")], ["staged", "unstaged\n"]);
  await repo.git("switch", "-q", "--detach");
  assert.match(await repo.refused("update"), /detached HEAD/);
});

test("a dry run foretells a conflict, and the real one says how to go on or back", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.worktree("feat")).commit("README.md", "ours\n");
  await repo.upstreamCommit("README.md", "theirs\x1b\n");

  const plan = await feat.ok("update", "--dry-run");
  assert.match(plan.stdout, /Change README\.md\nThese files would conflict:\n {2}README\.md/);
  assert.equal(await feat.status(), "");

  assert.match(await feat.refused("update", "--rebase"), /README\.md\n.*git rebase --continue.*git rebase --abort/);
  assert.deepEqual((await repo.listed()).feat.states.slice(0, 3), ["dirty", "conflicted", "rebasing"]);
  assert.match(await feat.refused("update"), /still rebasing/);
});

test("update never overwrites an ignored file", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": ".env\n" } });
  await repo.write(".env", "secret\n");
  await repo.upstreamCommit(".env", "example\n");

  assert.match(await repo.refused("update"), /would overwrite.*\.env/);
  assert.equal(await repo.read(".env"), "secret\n");
});

test("offline, update uses the local copy, but --from must be fresh", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feat");
  await repo.commit("local.txt");
  await repo.git("remote", "set-url", "origin", `${sandbox.path}/nowhere.git`);

  assert.match(await feat.refused("update", "--from", "main"), /--no-fetch/);
  assert.match((await feat.ok("update")).stderr, /warning: Cannot reach/);
  assert.ok(feat.exists("local.txt"));
});

test("--all fetches once, and leaves a worktree that is dirty or would conflict as it was", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const fine = await (await repo.worktree("fine")).commit("work.txt");
  const dirty = await (await repo.worktree("dirty")).write("draft.txt");
  const clash = await (await repo.worktree("clash")).commit("news.txt", "ours\n");
  const heads = [await dirty.head(), await clash.head()];
  await repo.upstreamCommit("news.txt");

  let stderr = "";
  const calls = await sandbox.gitCalls(async () => ({ stderr } = await repo.ok("update", "--all", "--rebase")));

  assert.equal(calls.filter((call) => call.startsWith("fetch")).length, 1);
  assert.match(stderr, /Skipped 'clash': it would conflict in news\.txt[^]*Skipped 'dirty'[^]*2 updated, 2 skipped/);
  assert.ok(fine.exists("news.txt") && repo.exists("news.txt"));
  assert.deepEqual([await dirty.head(), await clash.head(), await clash.status()], [...heads, ""]);
});

test("--all --force skips a worktree whose uncommitted changes would conflict", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.worktree("feat")).write("README.md", "draft\n");
  await repo.upstreamCommit("README.md", "theirs\n");
  const head = await feat.head();

  assert.deepEqual((await feat.ok("update", "--force", "--dry-run", "--json")).json.conflicts, ["README.md"]);
  assert.match((await repo.ok("update", "--all", "--force")).stderr, /Skipped 'feat': it would conflict/);

  assert.deepEqual([await feat.head(), await feat.read("README.md")], [head, "draft\n"]);
});

test("--all skips protected branches and an unrelated history, and keeps main out of a hotfix", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("release/1");
  await repo.add("hotfix", "release/1");
  const pages = await (await repo.add("pages", "--orphan")).commit("index.html");
  await repo.configure({ protectedBranches: ["release/*"] });
  await repo.upstreamCommit("news.txt");

  const results = (await repo.ok("update", "--all", "--force", "--json")).json;

  assert.deepEqual(results.map(({ name, outcome }: Record<string, string>) => `${name} ${outcome}`), [
    "app updated",
    "hotfix up-to-date",
    "pages skipped",
    "release/1 skipped",
  ]);
  assert.ok(!repo.place("hotfix").exists("news.txt"));
  const named = (await repo.ok("update", "--all", "--from", "main", "--json")).json;
  assert.equal(named[1].reason, "it is based on the protected 'release/1'");
  assert.match(await pages.refused("update", "--rebase"), /'pages': it has no history in common/);
});

test("a conflict with --force keeps a staged version that differs from the file", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("news.txt", "ours\n");
  await (await feat.write("README.md", "staged\n")).git("add", "README.md");
  await feat.write("README.md", "edited\n");
  await repo.upstreamCommit("news.txt");

  await feat.refused("update", "--stack", "--force");
  assert.deepEqual([await feat.git("show", ":README.md"), await feat.read("README.md")], ["staged", "edited\n"]);

  assert.match(await feat.refused("update", "--force"), /uncommitted changes come back[^]*git stash list/);
  await feat.git("merge", "--abort");
  assert.deepEqual([await feat.git("show", "stash^2:README.md"), await feat.read("README.md")], ["staged", "edited\n"]);
});

test("a rebase of a published branch says how to push, and pull does not undo it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await repo.add("feat")).commit("mine.txt")).push();
  await repo.upstreamCommit("news.txt");

  assert.match((await feat.ok("update", "--rebase")).stderr, /git push --force-with-lease/);
  const head = await feat.head();
  assert.match(await feat.refused("pull"), /would undo[^]*--force-with-lease/);
  assert.equal(await feat.head(), head);

  await feat.git("push", "-q", "--force-with-lease");
  await repo.upstreamCommit("review.txt", undefined, "feat");
  await feat.commit("more.txt");
  assert.doesNotMatch((await feat.ok("pull")).stderr, /force/);
  assert.ok(feat.exists("review.txt"));
});

test("pull merges when a rebase would copy what an update brought in", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await repo.add("feat")).commit("mine.txt")).push();
  const published = await repo.upstreamCommit("news.txt");
  await feat.ok("update");
  await repo.upstreamCommit("review.txt", undefined, "feat");

  assert.match(await feat.refused("pull", "--rebase"), /copies of 1 published commit/);
  assert.equal((await feat.ok("pull", "--json")).json.strategy, "merge");

  assert.equal(await feat.git("log", "--format=%H", "--", "news.txt"), published);
});

test("after a forced push, pull foresees no false conflict and names the commit that it drops", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await (await repo.add("feat")).commit("a.txt")).commit("mine.txt")).push();
  const { colleague } = repo;
  await colleague.git("fetch", "-q");
  await colleague.git("checkout", "-q", "origin/feat^");
  await (await colleague.write("a.txt", "amended\n")).git("commit", "-qa", "--amend", "--no-edit");
  await colleague.git("push", "-qf", "origin", "HEAD:feat");
  const head = await feat.head();

  assert.deepEqual((await feat.ok("pull", "--dry-run", "--json")).json.conflicts, []);
  const { stderr } = await feat.ok("pull");

  assert.match(stderr, new RegExp(`leaves out 1 commit.*"Change mine.txt"\\.\\n.*${head.slice(0, 7)}`));
});

test("a rebase never deletes a file that the branch stopped tracking", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".env": "shared\n" } });
  const feat = await repo.add("feat");
  await feat.git("rm", "-q", "--cached", ".env");
  await (await feat.commit(".gitignore", ".env\n")).write(".env", "mine\n");
  await repo.upstreamCommit("news.txt");

  assert.match(await feat.refused("update", "--rebase"), /would overwrite.*\.env/);
  await feat.ok("update", "--merge");

  assert.equal(await feat.read(".env"), "mine\n");
});

test("after a forced push, pull keeps a local merge commit", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("theirs.txt", undefined, "feat");
  const feat = await repo.add("feat");
  await (await repo.worktree("side", "feat")).commit("side.txt");
  await feat.git("merge", "-q", "--no-ff", "-m", "Take side", "side");
  await repo.colleague.git("commit", "-q", "--amend", "-m", "Reworded");
  await repo.colleague.git("push", "-qf");

  await feat.ok("pull");

  assert.equal(await feat.git("log", "--topo-order", "--format=%s", "main.."), "Take side\nChange side.txt\nReworded");
});
