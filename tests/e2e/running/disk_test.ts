import { assert, test, type Tree } from "../../support/mod.ts";
import { installLinger } from "../setup/background.ts";
import { sh, startProcess } from "./support.ts";

const MB = 1024 * 1024;
const FILES = { ".gitignore": "node_modules\ntarget/\n.env\n", "README.md": "hello\n" };
const fill = (tree: Tree, file: string, megabytes: number) => tree.write(file, new Uint8Array(megabytes * MB).fill(1));
const inMegabytes = (bytes: number) => Math.floor(bytes / MB);

test("list --size measures each worktree and gw's store, and counts a hard link once", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "gw-tools", files: FILES });
  const [a, b] = [await repo.add("a"), await repo.add("b")];
  await fill(await repo.add("old"), ".env", 5);
  await repo.ok("remove", "old");
  await fill(await fill(await fill(a, "data.bin", 1), "node_modules/big", 2), "target/debug/big", 1);
  await a.write("target/CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55\n");
  (await sh(
    await fill(b, "node_modules/own", 1),
    "ln ../a/node_modules/big node_modules; ln node_modules/own node_modules/again; ln -s ../a link",
  )).expect(0);

  const { json, stderr } = await repo.ok("list", "--size", "--json");

  const sizes = Object.fromEntries(
    json.map(({ branch, size, rebuildable }) => [branch, [size, rebuildable].map(inMegabytes)]),
  );
  assert.deepEqual(sizes, { main: [0, 0], gw_root: [0, 0], a: [4, 3], b: [1, 1] });
  const du = parseInt((await sh(a, "du -sk --exclude=.git .")).text) * 1024;
  assert.equal(json.find(({ name }) => name === "a").size, du);
  assert.match(stderr, /In all 5\.\d MB, of which 4\.\d MB can be rebuilt\. gw's own store.* takes 5\.\d MB/);
  assert.match((await repo.ok("list", "--size")).stdout, /\[a\].*; 4\.\d MB, 3\.\d MB rebuildable\n[^]*In all/);
  assert.equal((await repo.listed()).a.size, undefined);
});

test("clean --caches deletes only what can be rebuilt, dirty or not, and says what that freed", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const feat = await (await repo.add("feat")).commit("vendor/node_modules/patched.js");
  await fill(await fill(feat, "node_modules/big", 2), "node_modules/stored", 3);
  for (const file of [".env", "draft.txt", "target/notes.txt", ".venv/lib/x.py"]) await feat.write(file);
  await feat.write(".venv/.gitignore", "*\n");
  (await sh(
    feat,
    "ln node_modules/stored ~/store; mkdir -p ~/outside web/node_modules; touch ~/outside/file; ln -s ~/outside web/node_modules/out; git init -q web/node_modules/repo",
  )).expect(0);
  const status = await feat.status();

  assert.match(
    (await repo.ok("clean", "--caches", "--dry-run")).stdout,
    /^Would free 2\.\d MB in 1 worktree:\n {2}feat /,
  );
  assert.match(await repo.refused("clean", "--caches"), /Add `--yes`/);
  assert.match((await repo.ok("clean", "--caches", "--yes", "--older-than", "1")).stderr, /used within the last 1 day/);
  assert.ok(feat.exists("node_modules/big"));
  const { json: [result], stderr } = await repo.ok("clean", "--caches", "--yes", "--json");

  assert.deepEqual([result.outcome, result.folders, inMegabytes(result.freed)], ["cleaned", [
    ".venv",
    "node_modules",
    "web/node_modules",
  ], 2]);
  assert.match(stderr, /Freed 2\.\d MB in 1 worktree/);
  assert.deepEqual(["node_modules", ".venv", "web/node_modules/out"].filter((file) => feat.exists(file)), []);
  const kept = [".env", "target/notes.txt", "vendor/node_modules/patched.js", "web/node_modules/repo/.git"];
  assert.deepEqual([kept.filter((file) => !feat.exists(file)), await feat.status()], [[], status]);
  assert.ok(sandbox.folder("home").exists("outside/file"));
  assert.deepEqual([...Deno.readDirSync(repo.gitDir.at("gw/discard").path)], []);
  assert.match((await repo.gw("undo", "--last", "--dry-run")).stderr, /Passed over `gw clean --caches/);
});

test("clean --caches spares what is current, locked, in use or linked to", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await installLinger(sandbox);
  const names = ["here", "locked", "busy", "serving", "lends", "idle"];
  const [here, , busy, , lends] = await Promise.all(
    names.map(async (name) => (await repo.worktree(name)).write("node_modules/dep/index.js")),
  );
  await repo.write("node_modules/dep/index.js");
  await repo.configure({ autoLinkFiles: ["node_modules"] });
  await repo.add("borrows");
  await repo.configure({ hooks: { checkout: { background: "linger server &" } } });
  await repo.ok("hook", "run", "checkout.background", "serving");
  await repo.ok("lock", "locked");
  await startProcess(sandbox, `exec sleep 60 <'${busy.path}/node_modules/dep/index.js'`, "sleep");
  await Deno.symlink(lends.at("node_modules/dep").path, here.at("node_modules/other").path);
  await Deno.symlink(repo.place("idle/README.md").path, here.at(".env").path);
  await repo.ok("hook", "wait", "serving");

  const { json } = await here.ok("clean", "--caches", "--yes", "--json");

  assert.deepEqual(
    Object.fromEntries(json.map(({ name, reason, outcome }) => [name, reason?.replace(/ by .*/, "") ?? outcome])),
    {
      app: "'borrows' links to it",
      busy: "it is in use",
      here: "it is the current worktree",
      idle: "cleaned",
      lends: "'here' links to it",
      locked: "it is locked",
      serving: "it is in use",
    },
  );
  assert.deepEqual(names.filter((name) => !repo.place(name).exists("node_modules/dep")), ["idle"]);
});

test("prune --merged --branches takes merged and empty branches, and undo brings them back whole", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["squashed", "attached", "open"]) {
    await (await (await repo.add(name)).commit(`${name}.txt`)).push();
  }
  // A commit that only the branch's reflog has.
  const dropped = await (await repo.place("squashed").commit("dropped.txt")).head();
  await repo.place("squashed").git("reset", "-q", "--hard", "HEAD~");
  await (await repo.add("unpushed")).commit("idea.txt");
  await repo.add("empty");
  await repo.land("squashed", "squash");
  await repo.land("attached", "merge");
  for (const name of ["squashed", "open", "unpushed", "empty"]) {
    await repo.git("worktree", "remove", repo.place(name).path);
  }
  for (const name of ["develop", "keep/this"]) await repo.git("branch", name);
  await repo.git("symbolic-ref", "refs/heads/alias", "refs/heads/main");
  await repo.configure({ protectedBranches: ["keep/*"] });
  const state = async () => [
    await repo.git("for-each-ref", "refs/heads"),
    (await repo.git("config", "--get-regexp", "^branch\\.")).split("\n").sort(),
    await repo.git("reflog", "squashed"),
  ];
  const before = await state();

  assert.match(
    (await repo.ok("prune", "--merged", "--branches", "-n")).stdout,
    /2 branches without a worktree:\n {2}empty +empty\n {2}squashed +merged/,
  );
  assert.doesNotMatch((await repo.ok("prune", "--merged", "--branches", "-n", "--older-than", "1")).stdout, /squashed/);
  assert.match((await repo.gw("prune", "--branches")).expect(2).stderr, /Add `--merged`/);
  assert.match(await repo.refused("prune", "--merged", "--branches"), /Add `--yes`/);
  assert.match(
    (await repo.ok("prune", "--merged", "--branches", "--yes")).stderr,
    /Deleted the branch 'squashed'.*\n`gw undo --last`/,
  );
  assert.deepEqual(await repo.branches(), ["alias", "develop", "keep/this", "main", "open", "unpushed"]);

  await repo.git("gc", "-q", "--prune=now");
  await repo.ok("undo", "--last");
  assert.deepEqual(await state(), before);
  assert.equal(await repo.git("show", `${dropped}:dropped.txt`), "dropped.txt");
  await repo.ok("redo");
  assert.ok(!(await repo.branches()).includes("squashed"));
});

test("clean --caches spares the packages that a git hook, a deep link or new worktrees need", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await repo.write("node_modules/dep/run.sh");
  await repo.configure({ autoCopyFiles: ["node_modules"] });
  const [hooked, linked, here] = [await repo.add("hooked"), await repo.add("linked"), await repo.add("here")];
  await repo.gitDir.write("hooks/pre-push", `#!/bin/sh\n${hooked.path}/node_modules/dep/run.sh\n`, 0o755);
  await Deno.symlink(
    linked.at("node_modules").path,
    (await here.write("target/deep/.keep")).at("target/deep/deps").path,
  );

  assert.deepEqual((await here.ok("clean", "--caches", "-n", "--json")).json.map(({ reason }) => reason), [
    "new worktrees get a copy of its node_modules",
    "it is the current worktree",
    `git's hooks need ${hooked.path}/node_modules/dep/run.sh`,
    "'here' links to it",
  ]);
});

test("prune --branches spares a branch that another stands on", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("branch", "integration");
  await (await repo.add("feat", "--from", "integration")).commit("feat.txt");

  const { stderr } = await repo.ok("prune", "--merged", "--branches", "--yes");

  assert.match(stderr, /The branch 'integration' stays: 'feat' stands on it/);
  assert.deepEqual(await repo.branches(), ["feat", "integration", "main"]);
});
