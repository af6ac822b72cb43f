// Files whose name, place or filter is out of the ordinary.
import { storedIn } from "../../support/keeping.ts";
import { assert, eventually, test } from "../../support/mod.ts";
import { removeGuards } from "../../support/unguarded.ts";
import { stateOf } from "../history/support.ts";
import { cloneWithNotebook, killAt, namedEntry, OUTPUTS, refuses, runNotebook, writeUnseen } from "./support.ts";

test("an ignored file is in the way of a new submodule, and is kept if gw goes on", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "lib\n" } });
  const feat = await (await repo.worktree("feat")).write("lib", "my only copy\n");
  await repo.git("update-index", "--add", "--cacheinfo", `160000,${await repo.git("rev-parse", "HEAD")},lib`);
  await repo.git("commit", "-qm", "Add a submodule");
  await repo.push();

  assert.match((await refuses(feat, "unsaved-work", "update")).message, /does not track: lib/);

  await removeGuards(sandbox);
  await repo.ok("undo", namedEntry(repo, (await feat.ok("update")).stderr));
  assert.equal(await feat.read("lib"), "my only copy\n");
});

test("outputs come back from the trash although their folder has become a symlink", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  await (await repo.commit("d/b.nb", "code\n")).push();
  const feat = await repo.worktree("feat");
  await writeUnseen(feat, "d/b.nb", `code\n${OUTPUTS}`);
  (await sandbox.run(["sh", "-c", "git mv d e && ln -s e d && git add d && git commit -qm Move"], { cwd: repo.path }))
    .expect(0);
  await repo.push();
  const id = namedEntry(repo, (await feat.ok("update")).stderr);
  const updated = await stateOf(repo);

  await feat.ok("undo", id);

  assert.deepEqual([await feat.read("d/b.nb"), await feat.read("e/b.nb")], [`code\n${OUTPUTS}`, "code\n"]);
  await feat.ok("redo");
  assert.deepEqual(await stateOf(repo), updated);
});

test("a notebook whose name is as long as can be keeps its outputs through a rebase", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const name = `${"n".repeat(247)}.nb`;
  const feat = await (await repo.worktree("feat")).commit(name, "code\n");
  await writeUnseen(feat, name, `code\n${OUTPUTS}`);
  await repo.upstreamCommit("news.txt");

  await feat.ok("update", "--rebase");

  assert.deepEqual([await feat.read(name), feat.exists("news.txt")], [`code\n${OUTPUTS}`, true]);
});

test("an update stops before a notebook that it cannot keep, since its name is not UTF-8", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await repo.worktree("feat");
  const sh = async (script: string) =>
    (await sandbox.run(["sh", "-ec", `name=$(printf 'caf\\351.nb'); ${script}`], { cwd: feat.path })).expect(0).stdout;
  await sh('echo code > "$name"; git add .; git commit -qm Mine');
  await repo.upstreamCommit("news.txt");
  await feat.ok("update", "--rebase");
  await sh('echo output >> "$name"; git add .');
  await repo.upstreamCommit("more.txt");

  assert.match(await feat.refused("update", "--rebase"), /caf\\351\.nb.* not UTF-8/);

  assert.equal(await sh('cat "$name"'), "code\noutput\n");
});

test("a filter that fails on the old version of a file does not stop an update", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await repo.worktree("feat");
  const text = await runNotebook(feat);
  await repo.upstreamCommit("a.nb", "new code\n");
  await repo.git("config", "filter.notebook.smudge", "grep new");
  await repo.git("config", "filter.notebook.required", "true");

  const id = namedEntry(repo, (await feat.ok("update")).stderr);

  assert.equal(await feat.read("a.nb"), "new code\n");
  await feat.ok("undo", id);
  assert.equal(await feat.read("a.nb"), text);
});

test("a command waits for a recovery that another gw has begun", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("mine.txt");
  await repo.add("other");
  await repo.commit("news.txt");
  await killAt(repo, feat, "post-merge", ["merge"]);
  // The recovery stops once it has taken main back, and before it has got to `feat`.
  const [paused, go] = ["paused", "go"].map((name) => sandbox.folder().at(name).path);
  const hook = `#!/bin/sh\n[ $1 = committed ] && grep -q refs/heads/main && mkdir '${paused}' || exit 0
    until [ -e '${go}' ]; do sleep 0.05; done\n`;
  await repo.gitDir.write("hooks/reference-transaction", hook, 0o755);
  const recovering = repo.gw("lock", "other");
  await eventually(() => sandbox.folder().exists("paused"), "the recovery");
  let hasEnded = false;
  const merging = feat.gw("merge").finally(() => hasEnded = true);

  await repo.ok("list");
  assert.equal(hasEnded, false);
  await sandbox.folder().write("go");

  assert.match((await recovering).expect(0).stderr, /Reversed `gw merge`/);
  (await merging).expect(0);
  assert.deepEqual([repo.exists("mine.txt"), feat.exists()], [true, false]);
});

test("a file that git calls changed straight after its checkout does not keep an undo from removing the worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { "dos.txt": "one\r\n" } });
  await (await repo.commit(".gitattributes", "*.txt text\n")).push();
  const feat = await repo.add("feat");
  await Deno.utime(feat.at("dos.txt").path, 1e9, 1e9);
  assert.match(await feat.status(), /M dos\.txt/);

  await repo.ok("undo", "--last");

  assert.equal(feat.exists(), false);
});

test("a pack that has been cut short is written again when its objects are kept again", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("mine.txt");
  const head = await feat.head();
  await feat.git("branch", "copy");
  await repo.add("copy");
  await repo.ok("remove", "-fd", "feat");
  const [pack] = storedIn(repo.gitDir.path, "packs").filter((file) => file.endsWith(".pack"));
  await Deno.chmod(pack, 0o644);
  await Deno.truncate(pack, 40);

  await repo.ok("remove", "-fd", "copy");

  await repo.collectGarbage();
  await repo.ok("undo", "copy");
  assert.equal(await repo.place("copy").head(), head);
});
