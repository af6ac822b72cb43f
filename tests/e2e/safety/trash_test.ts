import { readFolder } from "../../../src/sys/files.ts";
import { assert, eventually, test } from "../../support/mod.ts";
import { FILES, pins, trashIds } from "./support.ts";

test("trash lists its entries, lets old ones expire, and empties only with consent", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("big")).write("data.bin", new Uint8Array(300_000).fill(1));
  await repo.worktree("old");
  const [, { trash: oldId }] = (await repo.ok("remove", "-f", "big", "old", "--json")).json;
  const old = repo.gitDir.at(`gw/trash/${oldId}`);
  assert.equal(Deno.statSync(old.path).mode! & 0o077, 0);
  const removedAt = new Date(Date.now() - 8 * 86_400_000).toISOString();
  await old.write("manifest.json", JSON.stringify({ ...JSON.parse(await old.read("manifest.json")), removedAt }));

  await repo.configure({ trashDays: 30 });
  assert.match((await repo.ok("trash")).stdout, /big +big .* remove +3\d\d kB.*\nold +old +8d ago/i);
  await repo.root.write(".gw/config.json", "{ broken");
  assert.equal((await repo.ok("trash", "--json")).json.length, 2);
  await repo.configure({});
  assert.deepEqual((await repo.ok("trash", "--json")).json.map(({ name }: { name: string }) => name), ["big"]);
  await eventually(() => !readFolder(repo.gitDir.at("gw/discard").path).length, "the expired entry to be deleted");

  assert.match(await repo.refused("trash", "empty"), /--yes/);
  assert.match((await repo.ok("trash", "empty", "-n")).stderr, /Would delete 1 entry/);
  assert.equal(trashIds(repo).length, 1);
  await repo.ok("trash", "empty", "--yes");
  assert.deepEqual([trashIds(repo), await pins(repo), readFolder(repo.gitDir.at("gw/discard").path)], [[], "", []]);
});

test("what can be rebuilt is deleted in the background, and nothing else", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ...FILES, "docs/__pycache__/tracked.txt": "tracked\n" } });
  const outside = await sandbox.folder("outside").write("node_modules/keep.txt");
  const tree = await repo.worktree("feat");
  const rebuildable = [
    "node_modules/big/index.js",
    "web/node_modules/x.js",
    "build/cache/CACHEDIR.TAG",
    ".venv/bin/py",
  ];
  const precious = [
    ".env",
    "build/report.pdf",
    "node_modules/fork/mine.js",
    "docs/node_modules/patched.js",
    "docs/node_modules/.env.d/key",
    "src/__pycache__/x",
  ];
  for (const file of [...rebuildable, ...precious]) await tree.write(file);
  await tree.write(".venv/.gitignore", "*\n");
  await tree.write("build/cache/CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55\n");
  await tree.git("init", "-q", "node_modules/fork");
  await tree.git("add", "-f", "docs/node_modules/patched.js");
  for (const link of ["node_modules/link", "build/link"]) await Deno.symlink(outside.path, tree.at(link).path);

  await repo.ok("remove", "-f", "feat");
  const entry = repo.gitDir.at(`gw/trash/${trashIds(repo)[0]}`);
  await eventually(
    () => entry.exists("sweep-done") && !readFolder(repo.gitDir.at("gw/discard").path).length,
    "the sweep",
  );

  assert.equal((await sandbox.run(["grep", "-rl", "big/index.js", repo.gitDir.path])).stdout, "");
  const said = (await repo.ok("undo")).stderr;
  for (const folder of [".venv", "build/cache", " node_modules", "web/node_modules"]) {
    assert.ok(said.includes(folder), said);
  }
  assert.deepEqual([...rebuildable, ...precious].filter((file) => tree.exists(file)), precious);
  assert.ok(tree.exists("docs/__pycache__/tracked.txt") && outside.exists("node_modules/keep.txt"));
});

test("an entry stays for the trashDays that it was made under, and 0 promises no more", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("kept");
  await repo.worktree("brief");
  await repo.configure({ trashDays: 60 });
  await repo.ok("remove", "kept");
  await repo.configure({ trashDays: 0 });

  assert.match((await repo.ok("remove", "brief")).stderr, /back only until the next add/);

  assert.deepEqual((await repo.ok("trash", "--json")).json.map(({ name }: { name: string }) => name), ["kept"]);
});

test("an entry that is to stay for ever can be restored", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("feat");
  await repo.root.write(".gw/config.json", '{ "trashDays": 1e999 }');
  await repo.ok("remove", "feat");
  await repo.ok("undo");
  assert.ok(tree.exists());
});
