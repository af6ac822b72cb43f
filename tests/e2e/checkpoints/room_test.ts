// What keeps checkpoints from filling the disk.
import { storedIn, withClockOff } from "../../support/keeping.ts";
import { assert, eventually, test, type Tree } from "../../support/mod.ts";
import { kilobytes, listed, project, sh, storeOf, take, writeNoise } from "./support.ts";

const [MINUTE, DAY] = [60, 86_400];

async function gwAt(tree: Tree, seconds: number, ...args: string[]) {
  return (await tree.sandbox.run([...withClockOff(seconds), "gw", ...args], { cwd: tree.path })).expect(0);
}

test("the cap evicts old checkpoints, last the one before a loss, and nothing that undo needs", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const removed = await (await repo.worktree("removed")).commit("unpushed.txt");
  await take(removed);
  await repo.ok("remove", "--force", "-d", "removed");
  await repo.ok("config", "set", "checkpointMegabytes", "3 MB");
  await writeNoise(feat, "precious", 500);
  const digest = await sh(feat, "cksum precious");
  const beforeLoss = await take(feat);
  await sh(feat, "rm precious");

  const ids = [];
  for (let round = 0; round < 8; round++) {
    await writeNoise(feat, "data", 700);
    ids.push(await take(feat));
    assert.ok(await kilobytes(storeOf(repo)) < 3 * 1024 + 200);
  }

  const left = (await listed(repo, "feat")).map(({ id }) => id);
  assert.deepEqual([left[0], left.at(-1), left.includes(ids[0])], [ids.at(-1), beforeLoss, false]);
  await repo.collectGarbage();
  await feat.ok("rewind");
  assert.equal(await sh(feat, "cksum precious"), digest);
  await repo.ok("undo", "removed");
  assert.equal(await removed.git("show", "HEAD:unpushed.txt"), "unpushed.txt");
});

test("one checkpoint takes at most half of the cap, and names what it leaves out", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await repo.configure({ checkpointMegabytes: 2 });
  await writeNoise(await feat.write("notes.txt"), "data", 1100);

  assert.deepEqual((await feat.ok("checkpoint", "--json")).json.leftOut, [{ path: "data", reason: "over-cap" }]);

  assert.ok(await kilobytes(storeOf(repo)) < 200);
});

test("small edits of a large file are stored as differences", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await writeNoise(feat, "data", 900);
  const first = await take(feat);
  const digest = await sh(feat, "cksum data");

  for (let round = 0; round < 12; round++) await sh(feat, "echo edit >>data; gw checkpoint");

  assert.ok(await kilobytes(storeOf(repo)) < 6 * 1024);
  assert.equal((await listed(feat)).length, 13);
  await feat.ok("rewind", first);
  assert.equal(await sh(feat, "cksum data"), digest);
});

test("they thin out with age, and expire with the trash", { needs: ["faketime"] }, async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const ids = [];
  for (
    const step of [
      "echo 1 >a",
      "echo 2 >a",
      "echo 3 >a",
      "echo 4 >a; echo x >b",
      "rm b",
      "echo 6 >a",
      "echo 7 >a",
      "echo 8 >a",
    ]
  ) {
    await sh(feat, step);
    ids.push(await take(feat, ...ids.length === 1 ? ["-m", "named"] : []));
  }
  const idsAt = async (seconds: number) =>
    (await gwAt(feat, seconds, "rewind", "--list", "--json")).json.map(({ id }) => id);

  assert.equal((await idsAt(30 * MINUTE)).length, 8);
  const thinned = await idsAt(2 * DAY);
  // One of the five others stays for each hour that they span.
  assert.ok([4, 5].includes(thinned.length), thinned.join());
  for (const at of [1, 3, 7]) assert.ok(thinned.includes(ids[at]));
  await feat.ok("rewind", ids[3], "--", "b");
  assert.equal(await feat.read("b"), "x\n");

  // A checkpoint's age counts from when its worktree was last seen like that.
  const current = (await gwAt(feat, 6 * DAY, "checkpoint")).text;
  assert.deepEqual(await idsAt(8 * DAY), [current]);
  await gwAt(feat, 14 * DAY, "trash");
  assert.deepEqual(await listed(feat), []);
  assert.deepEqual([await sh(storeOf(repo), "find . -type f ! -name tidy.lock"), storedIn(repo.gitDir.path, "packs")], [
    "./usage.json",
    [],
  ]);
});

test("gw trash empty deletes them too, but only after asking", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await take(await feat.write("notes.txt"));

  assert.match((await repo.ok("trash", "empty", "-n")).stderr, /Would delete 1 checkpoint \(\d+ KB\) for good/);
  assert.match(
    (await repo.ok("trash", "empty")).stderr,
    /The trash is empty. With `--yes`, this also deletes 1 checkpoint/,
  );
  assert.equal((await listed(repo)).length, 1);
  await repo.ok("trash", "empty", "--yes");

  assert.deepEqual([await sh(storeOf(repo), "find . -type f ! -name tidy.lock"), storedIn(repo.gitDir.path, "packs")], [
    "./usage.json",
    [],
  ]);
  await take(feat);
  await feat.git("clean", "-fq");
  await feat.ok("rewind");
  assert.ok(feat.exists("notes.txt"));
});

test("a line from a newer gw is reported and kept with its files, and the others work on", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await take(await feat.write("notes.txt"));
  const blob = await feat.git("hash-object", "notes.txt");
  await sh(storeOf(repo), `sed -i 's/"version":1/"version":2/' ./*.jsonl`);
  await repo.configure({ trashDays: 0 });

  const id = await take(await feat.write("notes.txt", "newer\n"));
  await feat.write("notes.txt", "spoilt\n");
  await feat.ok("rewind", id);
  assert.deepEqual([await feat.read("notes.txt"), await listed(repo)], ["newer\n", []]);

  assert.equal(
    await sh(feat, `GIT_OBJECT_DIRECTORY='${storeOf(repo).path}/objects' git cat-file blob ${blob}`),
    "notes.txt",
  );
  assert.match(
    (await repo.ok("doctor")).stdout,
    /advice: Some checkpoints in .* are damaged, or were made by a newer gw/,
  );
  await repo.ok("trash", "empty", "--yes");
  assert.doesNotMatch((await repo.ok("doctor")).stdout, /checkpoints/);
});

test("at the cap a deleted worktree keeps its last checkpoint, and those in use keep theirs", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await repo.configure({ checkpointMegabytes: 2 });
  const trees = [feat, await repo.worktree("two"), await repo.worktree("three")];
  const ids = [];
  for (const tree of trees) {
    await writeNoise(tree, "data", 800);
    ids.push(await take(tree));
    if (tree === feat) await repo.git("worktree", "remove", "--force", feat.path);
  }

  assert.deepEqual((await listed(repo)).map(({ id }) => id), ids.toReversed());
});

test("a checkpoint does not wait while others are packed, and a failure to pack reaches doctor", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const top = sandbox.folder();
  const first = await take(await feat.write("a", "old\n"));
  await take(await feat.write("a", "new\n"));
  const onPacking = (script: string) => sandbox.wrapGit(`case "$*" in *--delta-base-offset*) ${script};; esac`);
  await Deno.remove(storeOf(repo).at("usage.json").path);
  await onPacking(`touch '${top.path}/packing'; while [ ! -e '${top.path}/go' ]; do sleep 0.05; done`);

  const tidying = repo.ok("trash");
  await eventually(() => top.exists("packing"), "the packing");
  const late = await take(await feat.write("b"));
  await top.write("go");
  await tidying;

  await sh(feat, `git clean -f; gw rewind ${late}; gw rewind ${first}`);
  assert.deepEqual([await feat.read("a"), await feat.read("b")], ["old\n", "b\n"]);
  await Deno.remove(storeOf(repo).at("usage.json").path);
  await onPacking("echo 'fatal: No space left on device' >&2; exit 128");
  assert.match((await feat.ok("checkpoint")).stderr, /Could not let old checkpoints expire/);
  assert.doesNotMatch((await feat.ok("checkpoint")).stderr, /Could not/);
  assert.match((await repo.gw("doctor")).expect(1).stdout, /fault: Freeing the room of old checkpoints has failed/);
  await sandbox.unwrapGit();
  await sh(repo, "gw trash; gw doctor");
});
