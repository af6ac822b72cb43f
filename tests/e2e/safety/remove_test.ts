import { assert, LAYOUTS, test } from "../../support/mod.ts";
import { FILES, pins, records, trashIds } from "./support.ts";

for (const layout of LAYOUTS) {
  test(`remove takes the current worktree, and undo brings it back (${layout})`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout });
    const tree = await repo.worktree("feat/it's-$ü");

    const run = await tree.ok("remove");

    assert.equal(run.text, repo.path);
    assert.match(run.stderr, /Removed 'feat\/it's-\$ü'.*gw undo/s);
    assert.ok(!repo.place("feat").exists());
    assert.ok((await repo.branches()).includes("feat/it's-$ü"));
    assert.equal((await repo.ok("undo")).text, tree.path);
    assert.equal(await tree.status(), "");
    assert.deepEqual([trashIds(repo), await pins(repo)], [[], ""]);
  });
}

test("remove says what is unsaved, and one refusal does not stop the other names", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await repo.git("config", "status.showUntrackedFiles", "no");
  await (await repo.worktree("untracked")).write("idea.txt");
  await (await repo.worktree("ahead")).commit("idea.txt");
  const detached = await repo.worktree("detached");
  await detached.git("switch", "-q", "--detach");
  await detached.commit("idea.txt");
  const hidden = await (await repo.worktree("hidden")).write("local.conf", "port=2\n");
  await hidden.git("update-index", "--skip-worktree", "local.conf");
  await (await repo.worktree("nest")).git("init", "-q", "build/clone");
  await repo.worktree("done");

  const run = (await repo.gw("rm", "untracked", "ahead", "detached", "hidden", "nest", "don", "done", "--json")).expect(
    1,
  );

  assert.equal(run.json.error.code, "partly-failed");
  assert.equal(run.json.results.find((one: { name: string }) => one.name === "done").outcome, "removed");
  assert.match(run.stderr, /'untracked'.*1 untracked file: idea.txt/);
  assert.match(run.stderr, /'ahead'.*1 unpushed commit/);
  assert.match(run.stderr, /'detached'.*1 unpushed commit/);
  assert.match(run.stderr, /'hidden'.*local.conf/);
  assert.match(run.stderr, /'nest'.*nested repository/);
  assert.match(run.stderr, /No worktree is called 'don'.*\n.*done/);
  assert.deepEqual(records(repo), ["ahead", "detached", "hidden", "nest", "untracked"]);
});

test("not even --force removes what is protected", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ protectedBranches: ["release/*"] });
  await repo.git("switch", "-qc", "other");
  await repo.git("worktree", "add", "-q", repo.place("main").path, "main");
  await repo.worktree("release/1/fix");
  await repo.git("worktree", "lock", "--reason", "on a stick", (await repo.worktree("usb")).path);
  await (await repo.worktree("outer")).git("worktree", "add", "-q", "inner");
  const odd = await repo.worktree("odd");
  await Deno.remove(odd.at(".git").path);
  await odd.write(".git/objects/precious");
  const before = records(repo);

  const said = await repo.refused("remove", "-f", "other", "main", "release/1/fix", "usb", "outer", "odd");

  for (
    const reason of [/main worktree/, /default branch/, /release\/\*/, /on a stick/, /'outer\/inner'/, /is a folder/]
  ) {
    assert.match(said, reason);
  }
  await repo.root.write(".gw/config.json", "{ broken");
  assert.match(await repo.refused("remove", "inner"), /config\.json/);
  assert.deepEqual(records(repo), before);
});

test("a branch goes only on request, and never while another worktree has it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["stays", "flag", "setting", "kept", "twice"]) await repo.worktree(name);
  await repo.git("worktree", "add", "-qf", repo.place("second").path, "twice");

  await repo.ok("remove", "stays");
  assert.match((await repo.ok("remove", "-d", "-n", "flag")).stdout, /Would remove 1 worktree:\n +flag .*its branch/);
  assert.match((await repo.ok("remove", "-d", "flag", "second")).stderr, /'twice' stays/);
  await repo.configure({ deleteBranchOnRemove: true });
  await repo.ok("rm-worktree", "setting");
  await repo.ok("remove", "--keep-branch", "kept");

  assert.deepEqual(await repo.branches(), ["kept", "main", "stays", "twice"]);
});

test("--remote needs consent, counts the remote as no copy, and spares what was pushed since", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const onRemote = () => sandbox.folder(repo.url).branches();
  const only = await (await (await repo.worktree("only")).commit("idea.txt")).push();
  const tip = await only.head();
  await (await repo.worktree("moved")).push();
  await repo.upstreamCommit("theirs.txt", "theirs\n", "moved");

  (await repo.gw("remove", "-r", "--keep-branch", "only")).expect(2);
  assert.match(await repo.refused("remove", "-r", "-y", "only"), /1 unpushed commit/);
  assert.match(await repo.refused("remove", "-r", "-f", "only"), /--yes/);
  assert.match(await repo.refused("remove", "-rfy", "only", "moved"), /'moved' stays on origin: it has changed/);
  assert.deepEqual(await onRemote(), ["main", "moved"]);
  await repo.collectGarbage();

  const notes = (await repo.ok("undo")).stderr.match(/(?<=stays deleted.*: ).*/g)!;

  assert.equal(notes.length, 1);
  (await sandbox.run(["sh", "-c", notes[0]], { cwd: repo.path })).expect(0);
  assert.equal(await sandbox.folder(repo.url).git("rev-parse", "only"), tip);
});

test("--purge skips the trash, and follows no symlink", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const outside = await sandbox.folder("outside").write("keep.txt");
  const tree = await repo.worktree("junk");
  await Deno.symlink(outside.path, tree.at("link").path);

  assert.match(await repo.refused("remove", "--purge", "junk"), /untracked/);
  await repo.ok("remove", "--purge", "-f", "junk");

  assert.deepEqual([tree.exists(), trashIds(repo), await pins(repo)], [false, [], ""]);
  assert.ok(outside.exists("keep.txt"));
  assert.match(await repo.refused("undo"), /nothing to undo/);
});

test("a remove hook can stop the removal, and what it writes is judged", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("feat");

  await repo.configure({ hooks: { remove: { pre: ["exit 3"] } } });
  assert.match(await repo.refused("remove", "feat"), /exit status 3/);
  await repo.configure({ hooks: { remove: { pre: ["echo dump > db.sql"] } } });
  assert.match(await repo.refused("remove", "feat"), /db\.sql/);

  assert.ok(tree.exists("db.sql"));
});

test("remove judges a lone worktree once, and leaves the records of missing ones alone", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("feat");
  await Deno.rename((await repo.worktree("unmounted")).path, sandbox.folder("away").path);

  const calls = await sandbox.gitCalls(() => repo.ok("remove", "feat"));

  assert.equal(calls.filter((call) => call.startsWith("status")).length, 1);
  assert.ok(calls.filter((call) => !call.includes("--walk-reflogs")).length <= 10, calls.join("\n"));
  assert.deepEqual(records(repo), ["unmounted"]);
});

test("names that differ only in case do not harm each other", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  if (repo.exists("readme.MD")) return assert.match(await repo.add("a").then(() => repo.refused("add", "A")), /'a'/);
  const [lower, upper] = [await (await repo.add("feat")).write("mine.txt"), await repo.add("Feat")];
  const config = () => repo.git("config", "--get-regexp", "^branch\\.");
  const before = await config();

  assert.match(await repo.refused("remove", "FEAT"), /No worktree is called/);
  await repo.ok("remove", "-d", "Feat");
  assert.deepEqual([lower.exists("mine.txt"), upper.exists(), await repo.branches()], [true, false, ["feat", "main"]]);
  await repo.ok("remove", "-df", "feat");
  await repo.ok("undo", "feat");
  await repo.ok("undo", "Feat");

  assert.deepEqual([await lower.status(), await upper.status(), await config()], ["?? mine.txt", "", before]);
});
