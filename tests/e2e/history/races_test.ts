import { assert, test } from "../../support/mod.ts";
import { editAndStage, gate, start, stateOf } from "./support.ts";

test("eight merges at once into one target all land", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const names = [..."abcdefgh"];
  for (const name of names) await (await repo.worktree(name)).commit(`${name}.txt`);

  await Promise.all(names.map((name) => repo.place(name).ok("merge")));

  assert.deepEqual([names.filter((name) => !repo.exists(`${name}.txt`)), await repo.status()], [[], ""]);
  assert.deepEqual([await repo.branches(), await repo.git("rev-list", "--count", "main")], [["main"], "9"]);
});

test("update --all leaves a merge that the user begins meanwhile", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const b = await (await repo.worktree("b")).commit("n.txt", "mine\n");
  await repo.upstreamCommit("n.txt", "theirs\n", "side");
  await repo.upstreamCommit("news.txt");
  await repo.git("fetch", "-q");
  const { reached, open } = await gate(repo, "post-merge");
  const { finished } = start(repo, "update", "--all");

  await reached();
  await b.tryGit("merge", "origin/side");
  await (await b.write("n.txt", "resolved\n")).git("add", "n.txt");
  await open();

  assert.match((await finished).stderr, /'b' is still merging/);
  assert.equal(await b.read("n.txt"), "resolved\n");
  await b.git("rev-parse", "MERGE_HEAD");
});

test("a commit made during gw merge stays on its branch, and a target that is switched away gets nothing", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("one.txt");
  await (await repo.commit("news.txt")).git("branch", "other");
  const { reached, open } = await gate(repo, "post-rewrite");
  const { finished } = start(feat, "merge");

  await reached();
  await repo.git("switch", "-q", "other");
  await feat.commit("late.txt");
  await open();
  await finished;

  const has = async (file: string) => (await repo.tryGit("cat-file", "-e", file)).code === 0;
  assert.deepEqual(await Promise.all(["main:one.txt", "other:one.txt", "main:late.txt"].map(has)), [
    true,
    false,
    false,
  ]);
  assert.deepEqual([await has("feat:late.txt"), feat.exists("late.txt"), await repo.status()], [true, true, ""]);
});

for (
  const [how, hook] of [["--merge", "pre-merge-commit"], ["--rebase", "post-checkout"], ["--rebase", "post-rewrite"]]
) {
  test(`Ctrl-C or a kill in ${hook} of update ${how} --force costs no edit`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const feat = await editAndStage(await (await repo.add("feat")).commit("one.txt"));
    await repo.upstreamCommit("news.txt");
    const before = await stateOf(repo);
    const { reached } = await gate(repo, hook);

    const first = start(feat, "update", how, "--force");
    await reached();
    (await first.signal("SIGINT")).expect(130);
    assert.deepEqual(await stateOf(repo), before);

    await Deno.remove(sandbox.folder("reached").path);
    const second = start(feat, "update", how, "--force");
    await reached();
    await second.signal("SIGKILL");
    assert.equal((await repo.ok("history", "--json")).json[0].state, "interrupted");
    await feat.write("later.txt");
    assert.match((await feat.ok("undo", "--last")).stderr, /Reversed `gw update/);
    await Deno.remove(feat.at("later.txt").path);
    assert.deepEqual([await stateOf(repo), await feat.git("stash", "list")], [before, ""]);
  });
}

test("a filter that fails half-way leaves the target as it was", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  for (const file of ["README.md", "new.txt", "z.bin"]) await feat.commit(file, "changed\n");
  await repo.gitDir.write("info/attributes", "z.bin filter=broken\n");
  for (const [key, value] of [["smudge", "false"], ["clean", "cat"], ["required", "true"]]) {
    await repo.git("config", `filter.broken.${key}`, value);
  }
  const before = await stateOf(repo);

  assert.match(await feat.refused("merge"), /untouched/);

  assert.deepEqual(await stateOf(repo), before);
});

test("a hook that runs gw on the worktree that is being moved is refused, and does not wait for ever", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.upstreamCommit("news.txt");
  await repo.gitDir.write("hooks/post-merge", "#!/bin/sh\ngw update --no-fetch 2> ../said\n", 0o755);

  await feat.ok("update");

  assert.match(await feat.read("../said"), /still working on that worktree/);
});
