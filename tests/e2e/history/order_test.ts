import { assert, test } from "../../support/mod.ts";
import { gate, stateOf } from "./support.ts";

test("commands that overlap are undone in the order of their changes", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": ".env\n" } });
  const slow = await (await repo.worktree("slow")).commit("slow.txt");
  await slow.write(".env");
  const before = await stateOf(repo);
  // The merge has begun, and is reading its own worktree, when another command changes its target.
  const { reached, open } = await gate(repo, "pause");
  await sandbox.wrapGit(`case "$PWD $*" in */slow\\ *status*) '${repo.gitDir.path}/hooks/pause'; esac`);
  const merging = slow.gw("merge", "--keep");
  await reached();
  await repo.ok("sync", ".", ".env", "--from", "slow");
  await open();
  (await merging).expect(0);

  assert.match((await repo.ok("undo", "--last")).stderr, /Undid `gw merge/);
  assert.match((await repo.ok("undo", "--last")).stderr, /Undid `gw sync/);
  assert.deepEqual(await stateOf(repo), before);
});

test("a redo that brought a worktree back counts as done, and can be undone by its id", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.add("spike", "--detach");
  await repo.ok("undo", "--last");
  await repo.ok("redo");

  const [{ id, command, state }] = (await repo.ok("history", "--json")).json;
  assert.deepEqual([command, state], ["redo", "done"]);
  await repo.ok("undo", id);
  assert.ok(!tree.exists());
});
