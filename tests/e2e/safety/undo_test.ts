import { assert, test } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";
import { addUnsavedWork, FILES, fingerprint, records, trashIds } from "./support.ts";

test("undo brings back every kind of work after git has collected its garbage", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const files = await addUnsavedWork(await repo.add("files"));
  await files.write("run\nme.sh", new Uint8Array([0, 255, 10]), 0o751);
  await Deno.symlink("nowhere", files.at("dangling").path);
  await Deno.mkdir(files.at("empty").path);
  await (await files.write("local.conf", "port=2\n")).git("update-index", "--skip-worktree", "local.conf");
  await (await files.write("intended.txt")).git("add", "-N", "intended.txt");
  await files.git("config", "branch.files.description", "-two\nlines");
  const config = await repo.git("config", "--get-regexp", "^branch.files");

  const detached = await repo.worktree("detached");
  await detached.git("switch", "-q", "--detach");
  await (await detached.commit("one.txt")).commit("two.txt");

  const rebasing = await (await (await repo.worktree("rebasing")).commit("README.md", "mine\n")).commit("later.txt");
  const merging = await (await repo.worktree("merging")).commit("README.md", "ours\n");
  const stashed = await repo.worktree("stashed");
  await (await stashed.write("README.md", "only in a side of a conflict\n")).git("stash", "-q");
  await (await stashed.commit("README.md", "committed\n")).tryGit("stash", "pop");
  await stashed.git("stash", "drop");
  const theirs = await (await (await repo.worktree("theirs")).commit("README.md", "theirs\n")).head();
  await repo.git("worktree", "remove", repo.place("theirs").path);
  await repo.git("branch", "-D", "theirs");
  (await merging.tryGit("merge", theirs)).expect(1);
  await repo.commit("README.md", "upstream\n");
  (await (await rebasing.write("local.conf", "autostashed\n")).tryGit("rebase", "--autostash", "main")).expect(1);

  const trees = [files, detached, rebasing, merging, stashed];
  const before = await Promise.all(trees.map(fingerprint));
  await repo.ok("remove", "-fd", ...trees.map(({ path }) => path));
  assert.deepEqual([records(repo), await repo.branches()], [[], ["detached", "main"]]);
  await repo.collectGarbage();

  await repo.ok("undo");

  assert.deepEqual(await Promise.all(trees.map(fingerprint)), before);
  assert.equal(await repo.git("config", "--get-regexp", "^branch.files"), config);
  assert.equal(await stashed.git("show", ":3:README.md"), "only in a side of a conflict");
  await rebasing.git("add", "README.md");
  await rebasing.git("-c", "core.editor=true", "rebase", "--continue");
  assert.deepEqual([await rebasing.branch(), await rebasing.read("local.conf")], ["rebasing", "autostashed\n"]);
  assert.ok(rebasing.exists("later.txt"));
  await merging.git("commit", "-qam", "Merge");
  assert.equal(await merging.git("rev-parse", "HEAD^2"), theirs);
  await repo.git("fsck", "--no-dangling");
});

test("undo overwrites neither a path nor a branch, and --as gets round both", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const tree = await addUnsavedWork(await repo.add("feat"));
  const before = await fingerprint(tree);
  await repo.ok("remove", "-fd", "feat");

  await tree.write("squatter.txt");
  assert.match(await repo.refused("undo"), /feat is taken.*gw undo feat --as feat-restored/s);
  await Deno.remove(tree.path, { recursive: true });
  await repo.git("branch", "feat");
  assert.match(await repo.refused("undo"), /branch 'feat' is taken/);
  assert.match(await repo.refused("undo", "--as", "feat/x"), /taken by the branch 'feat'/);
  assert.match(await repo.refused("undo", "--as", "a..b"), /not a valid branch name/);
  assert.match(await repo.refused("undo", "fet"), /Nothing called 'fet'.*feat/s);
  assert.match((await repo.ok("undo", "--as", "again", "-n")).stdout, /Would restore 'again'/);
  assert.deepEqual(records(repo), []);

  await repo.ok("undo", "feat", "--as", "again");

  assert.deepEqual(await fingerprint(repo.place("again")), before);
  assert.equal(await repo.place("again").branch(), "again");
  assert.equal((await repo.tryGit("config", "branch.again.merge")).text, "");
  assert.equal(await repo.git("rev-parse", "feat"), await repo.head());
});

test("a rebase that comes back under another name ends on that branch", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "bare" });
  const tree = await (await repo.worktree("feat")).commit("README.md", "mine\n");
  const tip = await tree.head();
  await repo.commit("README.md", "upstream\n");
  (await tree.tryGit("rebase", "main")).expect(1);
  await repo.ok("remove", "-f", "feat");

  assert.match(await repo.refused("undo", "--as", "modules"), /git keeps that name/);
  await repo.ok("undo", "--as", "copy");
  await repo.place("copy").git("rebase", "--skip");

  assert.deepEqual([await repo.place("copy").branch(), await repo.git("rev-parse", "feat")], ["copy", tip]);
});

test("a shell left in the trash cannot commit onto a new worktree of the same name", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("feat")).write("old.txt");
  await repo.ok("remove", "-fd", "feat");
  const successor = await repo.worktree("feat");
  const left = repo.gitDir.at(`gw/trash/${trashIds(repo)[0]}/files`);

  (await left.tryGit("commit", "--allow-empty", "-m", "Stray")).expect(128);
  await left.ok("undo", "--as", "old/feat");

  assert.deepEqual([await successor.head(), await successor.status()], [await repo.head(), ""]);
  assert.deepEqual([await repo.place("old/feat").branch(), await repo.place("old/feat").status()], [
    "old/feat",
    "?? old.txt",
  ]);
});

test("an undo that cannot begin leaves the entry in sight", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("keep");
  await (await repo.worktree("team/feat")).write("idea.txt");
  await repo.ok("remove", "-f", "team/feat");
  await repo.place(".").write("team", "a file where the folder was\n");

  await repo.refused("undo");
  await repo.ok("undo", "--as", "feat");

  assert.ok(repo.place("feat").exists("idea.txt"));
});

test("undo follows a workspace that has moved", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("feat")).write("idea.txt");
  await repo.ok("remove", "-f", "feat");
  await Deno.rename(repo.path, sandbox.folder("renamed").path);

  await sandbox.folder("renamed").ok("undo");

  assert.equal(await sandbox.folder("renamed.worktrees/feat").status(), "?? idea.txt");
});

test("work in submodules survives a move, the trash and a new name", async ({ sandbox }) => {
  const { shop } = await umbrella(sandbox, { parts: ["api"], nested: true });
  const lib = await (await shop.add("feat")).at("api/lib").commit("deep.txt");
  const head = await (await lib.write("loose.txt")).head();

  await shop.ok("move", "feat", "a/b/c");
  assert.match(await shop.refused("remove", "a/b/c"), /unpushed commit.* in 'api\/lib'/);
  await shop.ok("remove", "-fd", "a/b/c");
  await shop.collectGarbage();
  await shop.ok("undo", "--as", "back");

  const back = shop.place("back").at("api/lib");
  assert.deepEqual([await back.head(), await back.status()], [head, "?? loose.txt"]);
});
