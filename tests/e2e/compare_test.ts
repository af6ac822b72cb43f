import { assert, LAYOUTS, test } from "../support/mod.ts";
import type { Repo } from "../support/repo.ts";

/** Forty numbered lines, some of them replaced. */
const text = (changes: Record<number, string> = {}) =>
  Array.from({ length: 40 }, (_, index) => `${changes[index] ?? `line ${index}`}\n`).join("");
const files = { "a.txt": text(), "lib/b.txt": "b\n".repeat(9), ".gitignore": "*.log\n" };

async function conflicts(repo: Repo) {
  const found: { worktrees: string[]; files: string[] }[] = (await repo.ok("conflicts", "--json")).json;
  return found.map(({ worktrees, files }) => `${worktrees.join(" ")}: ${files.join(" ")}`);
}

/** Every file of the git folder with its content, but for gw's caches. */
async function fingerprint({ sandbox, gitDir }: Repo) {
  const script = "find . \\( -path ./gw -o -name 'gw-index*' \\) -prune -o -type f -exec cksum {} + | sort";
  return (await sandbox.run(["sh", "-c", script], { cwd: gitDir.path })).expect(0).stdout + sandbox.temporaryFiles();
}

for (const layout of LAYOUTS) {
  test(`conflicts names colliding commits, edits and untracked files (${layout})`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout, files, name: "a:pp" });
    await (await repo.worktree("committed")).commit("a.txt", text({ 3: "one" }));
    await (await repo.worktree("far")).write("a.txt", text({ 30: "far" }));
    assert.match((await repo.ok("conflicts", "--check")).stderr, /No two worktrees/);

    await (await (await repo.worktree("edited")).write("a.txt", text({ 3: "two" }))).write("new/ü x", "edited\n");
    await repo.place("far").write("new/ü x", "far\n");
    for (const name of ["far", "edited"]) await repo.place(name).write("ignored.log", name);
    const before = await fingerprint(repo);
    assert.deepEqual(await conflicts(repo), ["committed edited: a.txt", "edited far: new/ü x"]);
    assert.match((await repo.gw("conflicts", "--check")).expect(1).text, /^committed and edited .*:\n {2}a.txt$/m);
    assert.equal(await fingerprint(repo), before);
  });
}

test("what lies between two forks is no conflict of the two", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  await (await repo.worktree("old")).commit("a.txt", text({ 3: "old" }));
  await (await repo.commit("a.txt", text({ 3: "main" }))).push();
  const recent = await (await repo.worktree("recent")).commit("a.txt", text({ 3: "main", 30: "recent" }));
  assert.deepEqual(await conflicts(repo), []);
  await recent.write("a.txt", text({ 3: "recent" }));
  assert.deepEqual(await conflicts(repo), ["old recent: a.txt"]);
});

test("a child does not conflict with the commits that it has from its parent", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  const parent = await (await repo.add("parent")).commit("a.txt", text({ 3: "parent", 10: "parent" }));
  const child = await repo.add("child", "--from", "parent");
  await child.commit("a.txt", text({ 3: "child", 10: "parent" }));
  await (await repo.add("rival")).write("a.txt", text({ 10: "rival" }));
  assert.deepEqual(await conflicts(repo), ["parent rival: a.txt"]);

  await parent.write("a.txt", text({ 3: "parent", 10: "amended" }));
  await parent.git("commit", "-qa", "--amend", "--no-edit");
  assert.deepEqual(await conflicts(repo), ["parent rival: a.txt"]);
  assert.deepEqual((await child.ok("diff", "--json")).json.files, [{ path: "a.txt", added: 1, deleted: 1 }]);

  await parent.write("a.txt", text({ 3: "second thoughts", 10: "amended" }));
  assert.deepEqual(await conflicts(repo), ["child parent: a.txt", "parent rival: a.txt"]);
});

test("moved folders and files in a folder's way conflict, also with a git that cannot batch", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  await (await repo.worktree("mover")).git("mv", "lib", "src");
  await (await repo.worktree("adder")).commit("lib/c.txt");
  await (await repo.worktree("file")).write("docs");
  await (await repo.worktree("folder")).write("docs/index.md");
  const expected = ["adder mover: src/c.txt", "file folder: docs"];
  assert.deepEqual(await conflicts(repo), expected);
  await sandbox.wrapGit(`case "$*" in *merge-tree*--stdin*) exit 129; esac`);
  assert.deepEqual(await conflicts(repo), expected);
});

test("landed, deleted, unrelated and broken worktrees do not disturb conflicts", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  for (const name of ["landed", "deleted", "broken"]) {
    await (await repo.worktree(name)).commit("a.txt", text({ 3: name }));
  }
  await repo.place("landed").push();
  await repo.land("landed", "squash");
  await Deno.remove(repo.place("deleted").path, { recursive: true });
  await repo.gitDir.write("worktrees/broken/index", "not an index, but long enough to be read as one");
  await (await repo.add("pages", "--orphan")).commit("a.txt");
  assert.deepEqual(await conflicts(repo), ["broken deleted: a.txt"]);
  assert.match((await repo.ok("conflicts")).stderr, /Only the commits of 'broken'/);
});

test("worktrees that do not overlap cost one git call each, and no merge", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  const callsWith = async (...names: string[]) => {
    for (const name of names) await (await (await repo.worktree(name)).commit(`lib/${name}`)).write(`${name}.txt`);
    await repo.ok("conflicts");
    return await sandbox.gitCalls(() => repo.ok("conflicts"));
  };
  const [few, many] = [await callsWith("one", "two"), await callsWith("three", "four", "five")];
  assert.equal(many.length, few.length + 3);
  assert.doesNotMatch(many.join("\n"), /merge-tree/);
});

test("diff shows commits, edits and untracked files since the fork, and leaves no trace", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  const feat = await (await repo.add("feat")).commit("committed");
  await (await repo.commit("merged-in")).push();
  await feat.git("merge", "-q", "--no-edit", "main");
  await repo.commit("later");
  await (await (await feat.write("a.txt", text({ 3: "edit" }))).write("lib/untracked")).write("x.log");
  await feat.git("init", "-q", "nested");
  await feat.git("config", "core.splitIndex", "true");
  const before = await fingerprint(repo);

  assert.equal((await repo.ok("diff", "feat", "--name-only")).text, "a.txt\ncommitted\nlib/untracked");
  assert.match((await feat.ok("diff")).text, /^-line 3\n\+edit$[^]*^\+committed$[^]*^\+lib\/untracked$/m);
  assert.match((await feat.ok("diff", "--stat")).text, /3 files changed, 3 insertions\(\+\), 1 deletion/);
  assert.equal((await feat.at("lib").ok("diff", "--", "--name-status", ".")).text, "A\tlib/untracked");
  (await feat.gw("diff", "--", "--quiet")).expect(1);
  assert.equal((await repo.ok("diff")).text, "");
  assert.equal(await fingerprint(repo), before);

  assert.match((await repo.gw("diff", "feat", "a.txt")).expect(2).stderr, /`gw diff feat -- a.txt`/);
  const noRoom = await sandbox.run(["gw", "diff"], { cwd: feat.path, env: { TMPDIR: `${sandbox.path}/nowhere` } });
  assert.match(noRoom.expect(1).stderr, /nowhere\.\nhint: Set TMPDIR/);
  assert.match(await repo.refused("diff", "faet"), /No worktree is called 'faet'/);
});

test("diff follows a base on another remote", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files });
  const feat = await (await repo.worktree("feat")).commit("theirs");
  await feat.git("update-ref", "refs/remotes/upstream/main", "HEAD");
  await feat.commit("mine");
  await feat.git("config", "branch.feat.gwBase", "main");
  await feat.git("config", "branch.feat.gwBaseRemote", "upstream");
  const { base, files: changed } = (await feat.ok("diff", "--json")).json;
  assert.deepEqual([base, changed], ["upstream/main", [{ path: "mine", added: 1, deleted: 0 }]]);
});

test("uncommitted LFS content stays out of LFS's store", { needs: ["git-lfs"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitattributes": "*.bin filter=lfs diff=lfs merge=lfs -text\n" } });
  await repo.git("lfs", "install");
  await repo.commit("model.bin", "old\n");
  for (const name of ["one", "two"]) await (await repo.worktree(name)).write("model.bin", `${name}\n`);
  const before = await fingerprint(repo);
  assert.deepEqual(await conflicts(repo), ["one two: model.bin"]);
  assert.match((await repo.ok("diff", "one")).text, /^\+oid sha256:/m);
  assert.equal((await repo.ok("list", "--full", "--json")).json[1].added, 1);
  assert.equal(await fingerprint(repo), before);
});
