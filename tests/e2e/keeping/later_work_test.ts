// An undo tells later work by its content. A file's time says nothing: `mv` keeps it, and clocks get set back.
import { assert, test } from "../../support/mod.ts";
import { stateOf } from "../history/support.ts";
import { FILES } from "../safety/support.ts";
import { moveOldFileIn, refuses, stoppedAtConflict } from "./support.ts";

test("a resolution that was moved in stops an undo, staged or not", async ({ sandbox }) => {
  const feat = await stoppedAtConflict(await sandbox.clone());

  await moveOldFileIn(feat, "n", "resolved\n");
  await refuses(feat, "unsaved-work", "undo", "--last");

  await feat.git("add", "n");
  await refuses(feat, "unsaved-work", "undo", "--last");
});

test("the hint for a begun resolution is not to stash, which git refuses in a conflict", async ({ sandbox }) => {
  const feat = await stoppedAtConflict(await sandbox.clone());
  await feat.write("n", "resolved\n");

  const { hint } = await refuses(feat, "unsaved-work", "undo", "--last");

  assert.doesNotMatch(hint, /git stash/);
});

test("a conflict whose file was only touched is backed out of", async ({ sandbox }) => {
  const feat = await stoppedAtConflict(await sandbox.clone());
  const tomorrow = new Date(Date.now() + 86_400_000);
  await Deno.utime(feat.at("n").path, tomorrow, tomorrow);

  await feat.ok("undo", "--last");

  assert.deepEqual([await feat.read("n"), await feat.status()], ["mine\n", ""]);
});

test("a file that was moved into a new worktree, or renamed there, stops the undo of add", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");

  await moveOldFileIn(feat, "notes.txt", "notes\n");
  assert.match((await refuses(repo, "unsaved-work", "undo", "--last")).message, /notes\.txt/);

  await Deno.remove(feat.at("notes.txt").path);
  await feat.git("mv", "README.md", "RENAMED.md");
  assert.match((await refuses(repo, "unsaved-work", "undo", "--last")).message, /RENAMED\.md/);
});

test("an old file that was moved over a synced one stops the undo of sync", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const feat = await repo.worktree("feat");
  await repo.write(".env", "SECRET=1\n");
  await repo.ok("sync", "feat", ".env");

  await moveOldFileIn(feat, ".env", "SECRET=2\n");

  await refuses(feat, "unsaved-work", "undo", "--last");
});

test("what one undo has written is no later work for the next", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.write("README.md", "mine\n");
  const before = await stateOf(repo);
  const feat = await repo.add("feat", "--carry");
  await repo.upstreamCommit("news.txt");
  await feat.ok("update", "--force");

  await feat.ok("undo", "--last");
  await feat.ok("undo", "--last");

  assert.deepEqual(await stateOf(repo), before);
});

test("a background hook that writes to the old place does not block the undo of a move", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const wait = `while [ ! -e '${sandbox.path}/moved' ] && [ -d '${sandbox.path}' ]; do sleep 0.05; done`;
  const hooks = { checkout: { background: [`${wait}; mkdir -p {path}/node_modules`] } };
  await repo.configure({ hooks });
  const feat = await repo.add("feat");
  await repo.ok("move", "feat", "other");
  await sandbox.folder().write("moved");
  await repo.ok("hook", "wait", "other");
  assert.ok(feat.exists("node_modules"));

  await repo.ok("undo", "--last");

  assert.deepEqual([await feat.branch(), await feat.read("README.md")], ["feat", "hello\n"]);
  assert.ok(!repo.place("other").exists());
});

test("a rebase that was begun since stops the undo of a move", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("feat")).commit("mine.txt");
  await repo.ok("move", "feat", "other");
  const other = repo.place("other");
  await other.tryGit("rebase", "--exec", "false", "HEAD~");

  assert.match((await refuses(other, "wrong-state", "undo", "--last")).message, /while it is rebasing/);
});
