import { assert, test } from "../../support/mod.ts";
import { addUnsavedWork, FILES, fingerprint } from "./support.ts";

test("move renames branch and folder, and the work and the upstream follow", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const tree = await addUnsavedWork(await repo.add("old/name"));
  await repo.add("child", "--from", "old/name");
  const before = await fingerprint(tree);

  assert.match((await tree.ok("move", "new/name", "-n")).stdout, /Would move 'old\/name'/);
  const moved = sandbox.folder((await tree.at("notes").ok("move", "new/name")).text);

  assert.deepEqual([moved.path, repo.place("old").exists()], [repo.place("new/name").path, false]);
  assert.deepEqual(await fingerprint(moved), before);
  assert.equal(await repo.git("config", "branch.child.gwBase"), "new/name");
  await moved.git("push", "-q");
  assert.deepEqual(await sandbox.folder(repo.url).branches(), ["main", "new/name"]);

  assert.match((await repo.ok("mv", "new/name", "third")).stderr, /git push -u origin third/);
  assert.equal(await repo.git("rev-parse", "--abbrev-ref", "third@{upstream}"), "origin/new/name");
  const far = (await repo.ok("move", "third", "--path", "../far away", "--json")).json;
  assert.deepEqual([far.path, far.branch], [sandbox.folder("far away").path, "third"]);
  assert.deepEqual(await fingerprint(sandbox.folder("far away")), before);
});

test("move refuses what would harm something, and changes nothing", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const tree = await (await repo.worktree("feat")).commit("README.md", "mine\n");
  await repo.git("branch", "taken");
  await repo.place("folder").write("file");

  (await repo.gw("move")).expect(2);
  assert.match(await repo.refused("move", "trunk"), /default branch/);
  assert.match(await tree.refused("move", "taken"), /already exists/);
  assert.match(await tree.refused("move", "taken/x"), /clashes/);
  assert.match(await tree.refused("move", "folder"), /in the way/);
  assert.match(await tree.refused("move", "../up"), /not a valid/);
  assert.match(await tree.refused("move", "--path", "inside"), /its own folder/);
  await repo.commit("README.md", "upstream\n");
  await tree.tryGit("rebase", "main");
  assert.match(await tree.refused("move", "other"), /rebasing/);

  assert.deepEqual([tree.exists(), await repo.branches()], [true, ["feat", "main", "taken"]]);
});

test("lock is git's own lock, and holds until unlock", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("feat");

  await tree.ok("lock");
  await repo.ok("lock", "feat", "--reason", "-on the USB disk");
  assert.match(await repo.git("worktree", "list", "--porcelain"), /^locked -on the USB disk$/m);
  assert.match(await repo.refused("move", "feat", "other"), /locked \(-on the USB disk\).*gw unlock feat/s);
  assert.match(await repo.refused("lock"), /main worktree/);
  await repo.ok("unlock", "feat");
  assert.equal((await tree.ok("unlock", "--json")).json.locked, false);

  await repo.git("worktree", "remove", tree.path);
});
