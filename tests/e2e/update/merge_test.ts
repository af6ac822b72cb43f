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

      await feat.ok("merge", ...flag ? [flag] : []);

      assert.deepEqual((await repo.git("log", "--first-parent", "--format=%s", "origin/main..")).split("\n"), history);
      assert.deepEqual([repo.exists("b.txt"), await repo.status(), feat.exists()], [true, "", false]);
      assert.deepEqual(await repo.branches(), ["main"]);
      assert.match((await repo.ok("undo")).stderr, /git .*reset/);
      assert.ok(feat.exists("b.txt"));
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
