import { assert, eventually, type Sandbox, test } from "../support/mod.ts";

/** A worktree with enough files for `list` to keep a copy of its index. */
async function largeWorktree(sandbox: Sandbox) {
  const files = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`src/${"long".repeat(30)}${n}`, ""]));
  const repo = await sandbox.clone({ files: { ...files, "src/a.txt": "one\n", ".gitignore": "deps\n" } });
  const feat = await repo.worktree("feat");
  const record = repo.gitDir.at("worktrees/feat");
  const copies = () =>
    [...Deno.readDirSync(record.path)].map(({ name }) => name).filter((name) => /^gw-index-[\d-]+$/.test(name));
  const unsaved = async () => (await repo.listed()).feat.unsaved.join();
  const settle = () =>
    eventually(
      async () => (await sandbox.gitCalls(unsaved)).filter((call) => call.startsWith("status")).length === 2,
      "one scan of each worktree",
    );
  return { repo, feat, record, copies, unsaved, settle };
}

test("a settled list still sees every change at once, and leaves git's own index alone", async ({ sandbox }) => {
  const { repo, feat, record, copies, unsaved, settle } = await largeWorktree(sandbox);
  const index = await Deno.readFile(record.at("index").path);
  await repo.gitDir.write("hooks/post-index-change", `#!/bin/sh\ntouch ${sandbox.path}/hooked\n`, 0o755);
  await settle();

  await feat.write("src/a.txt", "two\n");
  assert.match(await unsaved(), /1 uncommitted change: src\/a\.txt/);
  await feat.write("src/a.txt", "one\n");
  assert.equal(await unsaved(), "");
  await feat.write("src/new.txt");
  assert.match(await unsaved(), /1 untracked file: src\/new\.txt/);
  await repo.gitDir.write("info/exclude", "new.txt\n");
  await feat.git("init", "-q", "src/deps/lib");
  assert.equal(await unsaved(), "a nested repository in 'src/deps/lib'");
  await settle();
  assert.equal(await unsaved(), "a nested repository in 'src/deps/lib'");
  assert.deepEqual([await Deno.readFile(record.at("index").path), sandbox.folder().exists("hooked")], [index, false]);

  await feat.git("rm", "-q", "--cached", "src/a.txt");
  assert.match(await unsaved(), /1 uncommitted change, 1 untracked file/);
  assert.equal(copies().length, 1);
});

test("a damaged copy of the index is dropped, and none is made against core.untrackedCache", async ({ sandbox }) => {
  const { repo, feat, record, copies, unsaved } = await largeWorktree(sandbox);
  await feat.write("draft.txt");
  await unsaved();
  await record.write("damaged", "DIRC");
  await Deno.rename(record.at("damaged").path, record.at(copies()[0]).path);

  assert.match(await unsaved(), /^dirty \(1 untracked file/);
  await repo.git("config", "core.untrackedCache", "false");
  await unsaved();
  assert.deepEqual(copies(), []);
});
