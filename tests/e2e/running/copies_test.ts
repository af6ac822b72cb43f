import { assert, eventually, type Sandbox, test, type Tree } from "../../support/mod.ts";
import { sh } from "./support.ts";

const MAKE = { needs: ["make"] };
const timeOf = (tree: Tree, file: string) => Deno.lstatSync(tree.at(file).path).mtime!.getTime();

/** `out/a` is built from a.txt, which differs on the branch `theirs`, and `out/b` from b.txt, which does not. */
async function project(sandbox: Sandbox, settings = {}) {
  const Makefile = "all: out/a out/b\nout/%: %.txt\n\tmkdir -p out; cp $< $@\n";
  const repo = await sandbox.clone({
    files: { Makefile, ".gitignore": "out/\n", "a.txt": "main\n", "b.txt": "both\n" },
  });
  await repo.upstreamCommit("a.txt", "theirs\n", "theirs");
  await repo.git("fetch", "-q");
  await repo.configure({ autoCopyFiles: ["out"], ...settings });
  return repo;
}

async function built(tree: Tree) {
  (await sh(tree, "make")).expect(0);
  return await tree.read("out/a");
}

test("copies keep their times, folders too, so a new worktree builds its own code", MAKE, async ({ sandbox }) => {
  const repo = await project(sandbox);
  await built(repo);

  const theirs = await repo.add("theirs");

  assert.deepEqual(
    ["out", "out/a"].map((file) => timeOf(theirs, file)),
    ["out", "out/a"].map((file) => timeOf(repo, file)),
  );
  assert.equal(await built(theirs), "theirs\n");
});

for (const command of ["setup theirs", "sync theirs", "copy-untracked main theirs"]) {
  test(
    `a build that \`gw ${command}\` copies into an older checkout does not pass for its own`,
    MAKE,
    async ({ sandbox }) => {
      const repo = await project(sandbox);
      const theirs = await repo.worktree("theirs", "origin/theirs");
      const same = timeOf(theirs, "b.txt");
      await built(repo);

      await repo.ok(...command.split(" "));

      assert.equal(await theirs.read("out/a"), "main\n");
      assert.deepEqual([await built(theirs), timeOf(theirs, "b.txt")], ["theirs\n", same]);
    },
  );
}

test("a build that is newer than the spare checkout does not pass for its build", MAKE, async ({ sandbox }) => {
  const repo = await project(sandbox, { spareCheckout: true });
  await repo.add("first");
  await eventually(() => repo.gitDir.exists("gw/prepared/spare"), "the spare");
  await built(await repo.write("a.txt", "edited\n"));

  assert.equal(await built(await repo.add("second")), "main\n");
  await sandbox.settle();
});

test("git's post-checkout hook finds the copies, and cannot touch the work that is carried", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": ".env\n", "a.txt": "old\n" } });
  await (await (await repo.write(".env", "KEY=1\n")).write("a.txt", "new\n")).write("notes.txt");
  await repo.configure({ autoCopyFiles: [".env", "notes.txt"] });
  await repo.gitDir.write(
    "hooks/post-checkout",
    '#!/bin/sh\ncp .env "$HOME/seen"; git reset -q --hard; git clean -qf\n',
    0o755,
  );

  const feat = await repo.add("feat", "--carry");

  assert.equal(await sandbox.folder("home").read("seen"), "KEY=1\n");
  assert.equal(await feat.status(), " M a.txt\n?? notes.txt");
});

test("gw warns when a branch does not ignore a secret that it copies there", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": ".env\nlocal/\n" } });
  await repo.upstreamCommit(".gitignore", "dist/\n", "old");
  for (const file of [".env", "local/token", "notes.txt"]) await repo.write(file);
  await repo.configure({ autoCopyFiles: [".env", "local", "notes.txt"] });

  assert.doesNotMatch((await repo.ok("add", "feat")).stderr, /warning/);
  assert.match((await repo.ok("add", "old")).stderr, /Git does not ignore \.env, local\/token in 'old'/);
  await repo.write("deploy.pem");
  assert.match((await repo.ok("sync", "feat", "deploy.pem")).stderr, /Git does not ignore deploy\.pem in 'feat'/);
});

test("gw warns when node_modules is copied without the workspace's others, and its remedy works", async ({ sandbox }) => {
  const files = {
    ".gitignore": "node_modules\n",
    "package.json": '{"workspaces": ["apps/*"]}',
    "apps/web/package.json": "{}",
  };
  const repo = await sandbox.clone({ files });
  await (await repo.write("node_modules/a/index.js")).write("apps/web/node_modules/b/index.js");

  await repo.configure({ autoCopyFiles: ["node_modules"] });
  assert.match(
    (await repo.ok("add", "half")).stderr,
    /without the workspace's apps\/web\/node_modules[^]*\*\*\/node_modules/,
  );

  await repo.configure({ autoCopyFiles: ["**/node_modules"] });
  assert.doesNotMatch((await repo.ok("add", "whole")).stderr, /warning/);
  assert.ok(repo.place("whole").exists("apps/web/node_modules/b/index.js"));
});

test("sync warns when it would erase what a hook wrote, and only then", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "*.conf\n" } });
  const names = ["script.conf", "later.conf", "plain.conf"];
  for (const file of names) await repo.write(file, "1\n");
  await sandbox.program("prepare", "echo PORT=$GW_PORT >> script.conf");
  const checkout = { post: ["prepare", "cat plain.conf"], background: "echo {port} >> ./later.conf" };
  await repo.configure({ autoCopyFiles: names, hooks: { checkout } });
  await (await repo.add("feat")).ok("hook", "wait");
  for (const file of names) await repo.write(file, "2\n");

  const warning = /erases what a hook has written into script\.conf, later\.conf in 'feat'[^]*`gw setup feat`/;
  assert.match((await repo.ok("sync", "feat", "--dry-run")).stderr, warning);
  assert.doesNotMatch((await repo.ok("sync", "feat", "plain.conf")).stderr, /warning/);
  assert.match((await repo.ok("sync", "feat")).stderr, warning);
});

test("a build notices a file that sync replaces by name", MAKE, async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { Makefile: "out/a: config.h\n\tmkdir -p out; cp $< $@\n" } });
  await repo.write("config.h", "new\n");
  const feat = await (await repo.add("feat")).write("config.h", "old\n");
  await built(feat);

  await repo.ok("sync", "feat", "config.h");

  assert.equal(await built(feat), "new\n");
});
