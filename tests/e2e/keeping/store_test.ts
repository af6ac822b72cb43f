// The store holds each content once, for its user alone, out of reach of git's clean-ups, and no longer than needed.
import { createHash, randomBytes } from "node:crypto";
import { basename } from "../../../src/sys/path.ts";
import { LARGE_FILES, storedIn, trashEntries, useLfs } from "../../support/keeping.ts";
import { assert, type Repo, test } from "../../support/mod.ts";
import { stateOf } from "../history/support.ts";
import { addUnsavedWork, FILES } from "../safety/support.ts";
import { cloneWithNotebook, runNotebook } from "./support.ts";

const needs = ["git-lfs"];
const SIZE = 400_000;

/** Text that takes at least `SIZE` bytes, and compressed not much more. */
const noise = () => randomBytes(SIZE).toString("base64");

/** How many times `noise` would fit into all that gw keeps, but for the worktrees in the trash. */
async function copiesKept(repo: Repo) {
  await repo.sandbox.settle();
  const script = "find gw -path 'gw/trash/*/files' -prune -o -type f -exec cat {} + | wc -c";
  return Math.floor(Number((await repo.sandbox.run(["sh", "-c", script], { cwd: repo.gitDir.path })).text) / SIZE);
}

const stored = ({ gitDir }: Repo) => [...storedIn(gitDir.path, "packs"), ...storedIn(gitDir.path, "files")];

test("removing three branches off develop keeps its history once at most", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("asset", noise(), "develop");
  await repo.upstreamCommit("asset", "small again\n", "develop");
  for (const name of ["a", "b", "c"]) {
    await repo.add(name, "--from", "develop");
    await repo.ok("remove", name, "--force", "--delete-branch");
  }

  assert.ok(await copiesKept(repo) <= 1, `${await copiesKept(repo)} copies`);

  await repo.git("push", "-q", "origin", ":develop");
  await repo.collectGarbage();
  await repo.ok("undo", "b");
  assert.ok(Number(await repo.git("cat-file", "-s", "b~:asset")) > SIZE);
});

test("three rebases keep a branch's content once, and each can be undone after a gc", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.worktree("feat")).commit("asset", noise());
  const head = await feat.head();
  for (const file of ["one", "two", "three"]) {
    await repo.upstreamCommit(file);
    await feat.ok("update", "--rebase");
  }

  assert.ok(await copiesKept(repo) <= 1, `${await copiesKept(repo)} copies`);

  for (let undone = 0; undone < 3; undone++) {
    await repo.collectGarbage();
    await feat.ok("undo", "--last");
  }
  assert.equal(await feat.head(), head);
  await repo.git("fsck", "--connectivity-only");
});

test("an undo takes only its own commits from a pack that it shares", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const first = await (await repo.worktree("first")).commit("mine.txt");
  const second = await repo.add("second", "--from", "first");
  const other = await (await first.commit("more.txt")).head();
  await repo.ok("remove", "first", "--force", "--delete-branch");
  await repo.ok("remove", "second", "--force", "--delete-branch");
  await repo.git("update-ref", "-d", `refs/gw/trash/${trashEntries(repo).find(({ name }) => name === "first").id}`);
  await repo.git("update-ref", "-d", `refs/gw/trash/${trashEntries(repo).find(({ name }) => name === "second").id}`);
  await repo.collectGarbage();

  await repo.ok("undo", "second");

  assert.equal(await second.git("show", "HEAD:mine.txt"), "mine.txt");
  assert.notEqual((await repo.tryGit("cat-file", "-e", other)).code, 0);
  await repo.ok("undo", "first");
  assert.equal(await first.head(), other);
});

test("a notebook's outputs are stored once, however often git rewrites the file", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await (await repo.worktree("feat")).commit("a.nb", "my code\n");
  const text = await runNotebook(feat, `output ${noise()}\n`);
  for (const file of ["one", "two"]) {
    await repo.upstreamCommit(file);
    await feat.ok("update", "--rebase");
  }

  assert.ok(await feat.read("a.nb") === text, "the outputs are gone");
  assert.ok(await copiesKept(repo) <= 1, `${await copiesKept(repo)} copies`);
});

test("in a shared repository each user's part of the store is private", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await repo.git("config", "core.sharedRepository", "group");
  await addUnsavedWork(await repo.add("feat"));

  await repo.ok("remove", "--force", "--delete-branch", "feat");

  assert.ok(stored(repo).some((file) => /\/pack-\w+\.pack$/.test(file)), "the store has no pack");
  const mode = (folder: string) => Deno.statSync(repo.gitDir.at(folder).path).mode! & 0o777;
  // The others must be able to make their own parts beside it.
  assert.deepEqual([mode(`gw/store/${Deno.uid()}`), mode("gw/store") & 0o070], [0o700, 0o070]);
});

test("content stays until the last entry that needs it goes, and trash empty frees it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("first")).commit("asset", noise());
  const second = await (await repo.worktree("second", "first")).commit("asset", "small again\n");
  for (const name of ["first", "second"]) await repo.ok("remove", name, "--force", "--delete-branch");
  assert.equal(await copiesKept(repo), 1);

  const manifest = `gw/trash/${trashEntries(repo).find(({ name }) => name === "first")!.id}/manifest.json`;
  const expired = { ...JSON.parse(await repo.gitDir.read(manifest)), removedAt: "2001-01-01T00:00:00.000Z" };
  await repo.gitDir.write(manifest, JSON.stringify(expired));
  assert.equal((await repo.ok("trash", "--json")).json.length, 1);
  await sandbox.settle();
  await repo.collectGarbage();
  await repo.ok("undo", "second");
  assert.ok(Number(await second.git("cat-file", "-s", "HEAD~:asset")) > SIZE);

  await repo.ok("remove", "second", "--force", "--delete-branch");
  await repo.ok("trash", "empty", "--yes");
  assert.deepEqual([await copiesKept(repo), stored(repo)], [0, []]);
});

test("--purge leaves nothing of its worktree in the store, and all of the others", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await addUnsavedWork(await repo.worktree("kept"));
  const before = await stateOf(repo);
  await (await repo.worktree("junk")).commit("asset", noise());
  await repo.ok("remove", "kept", "--force", "--delete-branch");

  await repo.ok("remove", "junk", "--purge", "--force", "--delete-branch");

  assert.equal(await copiesKept(repo), 0);
  await repo.collectGarbage();
  await repo.ok("undo", "kept");
  assert.deepEqual(await stateOf(repo), before);
});

test("a cut pack is no reason to keep a worktree in the trash while git has its objects", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await addUnsavedWork(await repo.worktree("feat"));
  const before = await stateOf(repo);
  await repo.ok("remove", "--force", "feat");
  await sandbox.settle();
  const packs = (await sandbox.run(["find", repo.gitDir.at("gw").path, "-name", "*.pack"])).text.split("\n");
  for (const pack of packs) {
    await Deno.chmod(pack, 0o600);
    await Deno.truncate(pack, Deno.statSync(pack).size - 30);
  }

  await repo.ok("undo", "feat");

  assert.deepEqual(await stateOf(repo), before);
});

test("a branch in the trash comes back with its LFS objects after git lfs prune", { needs }, async ({ sandbox }) => {
  await useLfs(sandbox);
  const repo = await sandbox.clone({ files: { ".gitattributes": LARGE_FILES } });
  const feat = await (await (await repo.worktree("feat")).commit("a.bin", "first\n")).commit("a.bin", "second\n");
  await (await feat.write("a.bin", "only staged\n")).git("add", "a.bin");
  await feat.write("a.bin", "edited on\n");
  await repo.ok("remove", "--force", "--delete-branch", "feat");
  const names = storedIn(repo.gitDir.path, "files").map((file) => basename(file));
  await repo.collectGarbage();
  await repo.git("lfs", "prune");

  await repo.ok("undo");

  const versions = [];
  for (const commit of ["HEAD~", "HEAD", ""]) versions.push(await feat.git("cat-file", "--filters", `${commit}:a.bin`));
  assert.deepEqual([...versions, await feat.read("a.bin")], ["first", "second", "only staged", "edited on\n"]);
  assert.ok(names.includes(createHash("sha256").update("first\n").digest("hex")));
  await repo.ok("trash", "empty", "--yes");
  await sandbox.settle();
  assert.deepEqual(stored(repo), []);
});

test("a squash merge is undone with its LFS objects after git lfs prune", { needs }, async ({ sandbox }) => {
  await useLfs(sandbox);
  const repo = await sandbox.clone({ files: { ".gitattributes": LARGE_FILES } });
  const feat = await (await (await repo.worktree("feat")).commit("a.bin", "first\n")).commit("a.bin", "second\n");
  await feat.ok("merge", "--squash");
  await repo.collectGarbage();
  await repo.git("lfs", "prune");

  await repo.ok("undo", "--last");

  assert.equal(await feat.git("cat-file", "--filters", "HEAD~:a.bin"), "first");
  assert.deepEqual([await feat.read("a.bin"), repo.exists("a.bin")], ["second\n", false]);
});
