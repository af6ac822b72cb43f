import { assert, test } from "../../support/mod.ts";

test(
  "a copied virtual environment runs in the new worktree, also after sync",
  { needs: ["python3"] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: { ".gitignore": ".venv/\n__pycache__/\n", "src/shop.py": "" } });
    const sh = async (cwd: string, script: string) =>
      (await sandbox.run(["bash", "-c", script], { cwd })).expect(0).text;
    await sh(
      repo.path,
      "python3 -m venv --without-pip .venv; echo $PWD/src >$(echo .venv/lib/*/site-packages)/shop.pth",
    );
    await repo.write(".venv/bin/tool", `#!${repo.path}/.venv/bin/python\nimport sys; print(sys.prefix)\n`, 0o755);
    const synced = await repo.worktree("synced");
    await repo.configure({ autoCopyFiles: ".venv" });
    await repo.ok("sync", "synced");

    for (const { path } of [await repo.add("feat"), synced]) {
      const said = await sh(path, ". .venv/bin/activate; tool; python -c 'import shop; print(shop.__file__)'");
      assert.equal(said, `${path}/.venv\n${path}/src/shop.py`);
    }
    assert.equal(await sh(repo.path, ".venv/bin/tool"), `${repo.path}/.venv`);
    assert.doesNotMatch((await repo.ok("sync", "synced")).stderr, /Replaced/);
    assert.match((await repo.ok("move", "synced", "moved")).stderr, /.venv still points to its old place/);
    const odd = await repo.ok("add", "odd", "--path", sandbox.folder("my 'odd' place").path);
    assert.match(odd.stderr, /copy of .venv still points to its old place/);

    await repo.configure({ autoLinkFiles: ".venv" });
    assert.match((await repo.ok("add", "linked")).stderr, /linked virtual environment .venv imports the project from/);
  },
);

test("a workspace's node_modules works when copied, and gets a warning when linked", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "node_modules/\n", "packages/core/index.js": "" } });
  await repo.write("node_modules/.bin/tool", `#!/bin/sh\nexport NODE_PATH="${repo.path}/node_modules"\n`);
  await repo.write("node_modules/@app/other/index.js");
  await Deno.symlink("../../packages/core", repo.at("node_modules/@app/core").path);
  await Deno.symlink(repo.at("packages/core").path, repo.at("node_modules/absolute").path);

  const copied = await repo.add("copied", "--copy", "node_modules");
  for (const name of ["@app/core", "absolute"]) {
    assert.equal(await Deno.realPath(copied.at(`node_modules/${name}`).path), copied.at("packages/core").path);
  }
  assert.ok((await copied.read("node_modules/.bin/tool")).includes(`"${copied.path}/node_modules"`));

  await repo.configure({ autoLinkFiles: "node_modules" });
  assert.match((await repo.ok("add", "linked")).stderr, /own packages \(.*@app\/core.*\) come from/);
});

test("gw's links do not make a worktree dirty, and hide none of the user's files", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: { ".gitignore": "cache*/\n" } });
  await (await repo.write("cache [1]/kept")).write("notes/todo.txt");
  await repo.configure({ autoLinkFiles: ["cache [1]", "notes/todo.txt"] });

  const feat = await repo.add("feat");

  assert.deepEqual([await feat.status(), await repo.status()], ["?? notes/todo.txt", "?? notes/todo.txt"]);
  assert.equal((await repo.listed()).feat.dirty, false);
  await feat.write("notes/mine.txt");
  assert.equal((await repo.listed()).feat.dirty, true);
  await Deno.remove(feat.at("notes/mine.txt").path);
  await repo.ok("remove", "feat");
  assert.ok(repo.exists("cache [1]/kept") && repo.exists("notes/todo.txt"));
});

test("generated git hooks come along, and missing ones get a warning", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.write(".husky/_/.gitignore", "*\n")).write(".husky/_/pre-commit", "#!/bin/sh\nexit 1\n", 0o755);
  await repo.git("config", "core.hooksPath", ".husky/_");

  const feat = await repo.add("feat");

  (await feat.tryGit("commit", "--allow-empty", "-m", "Blocked")).expect(1);
  assert.equal(await feat.status(), "");
  assert.match((await repo.ok("add", "bare", "--no-copy")).stderr, /core.hooksPath .* git runs no hooks there/);
});

test("a .env that stays behind is mentioned until a setting decides", async ({ sandbox }) => {
  const repo = await (await sandbox.clone({ files: { ".gitignore": ".env\n", ".env.test": "" } })).write(".env");

  assert.match((await repo.ok("add", "a")).stderr, /Did not copy \.env\. `gw config set autoCopyFiles \.env`/);
  await repo.ok("config", "set", "autoCopyFiles", "[]");
  assert.doesNotMatch((await repo.ok("add", "b")).stderr, /\.env/);
});

test("patterns are taken as meant, and one that copies nothing is named", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "*.key\n.env*\n", "app.conf": "" } });
  for (const file of [".env", ".env.ci", "a, b.key", "certs/dev.key", "certs/live.key", "top.key", "draft"]) {
    await repo.write(file);
  }
  await repo.configure({
    autoCopyFiles: [".env, .env.ci", "a, b.key", "certs\\dev.key", "/top.key", "certs/live.key", "*.conf", "top.kye"],
    copyExclude: "*.tmp, /certs/live.key",
  });
  const run = await repo.ok("add", "a", "--json");
  assert.deepEqual(run.json.copied, [".env", ".env.ci", "a, b.key", "certs/dev.key", "top.key"]);
  assert.match(run.stderr, /'certs\/live.key': .*excluded[^]*'\*.conf': .*tracked[^]*Did you mean 'top.key'/);

  await repo.configure({});
  await repo.write(".worktreeinclude", './.env\n  "top.key" # ours\ncerts\\dev.key\ndraft\nabsent\n');
  const included = await repo.ok("add", "b", "--json");
  assert.deepEqual(included.json.copied, [".env", "certs/dev.key", "top.key"]);
  assert.match(
    included.stderr,
    /worktreeinclude:4: .*'draft': git does not ignore it.*\n.worktreeinclude:5: .*'absent'/,
  );
  assert.doesNotMatch(included.stderr, /worktreeinclude:[123]/);
});

test("a protection holds however it is typed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("staging");
  for (const typed of ["release/*, staging", "dev staging", "origin/staging", "refs/heads/staging", ["'staging' "]]) {
    await repo.configure({ protectedBranches: typed });
    assert.match(await repo.refused("remove", "staging"), /protected by 'staging'/);
  }
  assert.deepEqual((await repo.ok("config", "set", "protectedBranches", "a,b", "--json")).json.value, ["a", "b"]);
  assert.match((await repo.ok("config", "set", "protectedBranches", "rel:*")).stderr, /protects nothing/);
});

test("a copied conda environment or CMake build folder gets a warning", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "env/\nbuild/\n" } });
  await (await repo.write("env/conda-meta/history")).write("build/CMakeCache.txt");

  const { stderr } = await repo.ok("add", "x", "--copy", ":ignored");

  assert.match(stderr, /copy of env still points.*\n.*conda env create/);
  assert.match(stderr, /copy of build still points.*\n.*cmake/);
});

test("diff leaves out a link that gw made", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.write("data/big")).configure({ autoLinkFiles: "data" });
  const tree = await (await repo.add("x")).write("notes");

  assert.deepEqual((await tree.ok("diff")).stdout.match(/^diff .*/gm), ["diff --git a/notes b/notes"]);
});

test("patterns with only a space between them are taken one by one", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const files = [".env", ".env.prod", "a.key", "my notes.txt"];
  for (const file of files) await repo.write(file);
  await repo.configure({ autoCopyFiles: [".env* *.key", "my notes.txt"], copyExclude: ".env.prod *.pem" });

  const tree = await repo.add("x");

  assert.deepEqual(files.filter((file) => tree.exists(file)), [".env", "a.key", "my notes.txt"]);
});
