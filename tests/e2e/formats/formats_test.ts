import { assert, LAYOUTS, test } from "../../support/mod.ts";
import { allowFileUrls, umbrella } from "../../support/umbrella.ts";

const git = "newest";

test("with the defaults of Git 3.0, a workspace can be cloned and used", { git }, async ({ sandbox }) => {
  const { url } = await sandbox.remote("app");
  const main = sandbox.folder((await sandbox.folder().ok("clone", url)).text);
  const tree = sandbox.folder((await main.ok("add", "x")).text);
  await tree.tryGit("cherry-pick", "main");

  assert.deepEqual((await main.at("../.bare").ok("list", "--json")).json.map(({ branch }: never) => branch), [
    "main",
    "x",
  ]);
  assert.match(await main.refused("remove", "x"), /cherry.?pick/);
  assert.deepEqual(await sandbox.gitCalls(() => main.ok("cd", "x")), []);
});

test("under reftable, one call gives a list the reflogs of all worktrees", { git }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const year of ["2019", "2020", "2021"]) {
    const tree = await repo.worktree(year);
    const env = { GIT_COMMITTER_DATE: `${year}-06-15T12:00:00Z` };
    (await sandbox.run(["git", "commit", "--allow-empty", "-m", year], { cwd: tree.path, env })).expect(0);
  }
  await repo.git("merge", "-q", "2019");
  let rows = {};

  const calls = await sandbox.gitCalls(async () => rows = await repo.listed());

  assert.equal(calls.filter((call) => call.includes("--walk-reflogs")).length, 1);
  for (const year of ["2019", "2020", "2021"]) assert.equal(rows[year].lastUsed.slice(0, 4), year);
  assert.deepEqual([rows[2019].new, rows[2019].merged], [false, true]);
});

test("every layout is recognised under reftable", { git }, async ({ sandbox }) => {
  for (const layout of LAYOUTS) {
    const repo = await sandbox.clone({ layout, name: layout });
    assert.equal((await repo.root.ok("add", "x")).text, repo.place("x").path);
  }
});

test("gw waits for a reftable's lock, and names it if it stays", { git }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const lock = repo.gitDir.at("reftable/tables.list.lock").path;
  await Deno.writeTextFile(lock, "");
  assert.ok((await repo.refused("add", "x", "--no-fetch")).includes(`holds ${lock}`));

  await sandbox.wrapGit(`case "$*" in *update-ref*) "$real_git" "$@" && exit; rm ${lock}; exit 1 ;; esac`);
  assert.equal(await (await repo.add("y", "--no-fetch")).branch(), "y");
});

test("safe.bareRepository keeps gw out of a repository among a project's files", { git }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("init", "-q", "--bare", "inner");
  await repo.at("inner").ok("list");

  await repo.git("add", "inner");

  assert.match(await repo.at("inner").refused("list"), /among the files of .*safe\.bareRepository/);
});

test("relative links stay relative through a move", { git }, async ({ sandbox }) => {
  const repo = await sandbox.clone({ name: "old/app" });
  await repo.git("config", "worktree.useRelativePaths", "true");
  await repo.add("x");

  await repo.ok("move", "x", "feat/y");

  await Deno.rename(`${sandbox.path}/old`, `${sandbox.path}/new`);
  const moved = sandbox.folder("new/app.worktrees/feat/y");
  assert.equal(await moved.branch(), "feat/y");
  assert.equal((await sandbox.folder("new/app").ok("cd", "feat/y")).text, moved.path);
});

test("with submodulePathConfig, nested names are filled and git's own commands work", { git }, async ({ sandbox }) => {
  await allowFileUrls(sandbox);
  await sandbox.folder().git("config", "--global", "init.defaultSubmodulePathConfig", "true");
  const repo = await sandbox.clone();
  for (const [name, path] of [["lib", "one"], ["lib/extra", "two"]]) {
    await repo.git("submodule", "-q", "add", "--name", name, (await sandbox.remote(path)).url, path);
  }
  await repo.git("commit", "-qm", "Add the submodules");
  await repo.push();
  await sandbox.folder().git("clone", "-q", repo.url, "fresh");
  const fresh = sandbox.folder("fresh");

  const tree = sandbox.folder((await fresh.ok("add", "x")).text);

  for (const checkout of [tree, fresh]) {
    await checkout.git("submodule", "-q", "update");
    assert.ok(checkout.exists("one/README.md") && checkout.exists("two/README.md"));
  }
  assert.ok((await tree.at("two").git("rev-parse", "--absolute-git-dir")).includes("/worktrees/x/"));
});

test("submodule.active chooses the submodules that a new worktree gets", async ({ sandbox }) => {
  await allowFileUrls(sandbox);
  const { shop } = await umbrella(sandbox, { checkedOut: false, wokfile: null });
  await shop.git("config", "submodule.active", "a*");

  const tree = await shop.add("x");

  assert.deepEqual([tree.exists("api/README.md"), tree.exists("web/README.md")], [true, false]);
});

test("an umbrella is assembled with the hash of its clones", { git }, async ({ sandbox }) => {
  for (const [hash, other] of [["sha1", "sha256"], ["sha256", "sha1"]]) {
    const top = sandbox.folder(hash);
    await sandbox.folder().git("config", "--global", "init.defaultObjectFormat", other);
    for (const [name, format] of [["api", hash], ["web", other]]) {
      await (await top.at(name).write("a")).git("init", "-q", `--object-format=${format}`);
      await top.at(name).commit("a");
    }

    assert.match(await top.refused("repos", "assemble", "."), new RegExp(`'web': It uses ${other} and the umbrella`));

    assert.equal(await top.git("rev-parse", ":api"), await top.at("api").head());
  }
});

test("an extension that gw does not know is named, and nothing is changed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("x");
  await repo.git("config", "core.repositoryFormatVersion", "1");
  const config = `${repo.gitDir.path}/config`;
  // No git knows it either, so this one is given a copy of the repository that lacks it.
  await sandbox.run(["cp", "-R", repo.gitDir.path, "copy"]);
  await sandbox.wrapGit(`export GIT_DIR=${sandbox.path}/copy`);
  await Deno.writeTextFile(config, "[extensions]\nfuture = 1\n", { append: true });
  // gw must not believe the files.
  await repo.gitDir.write("worktrees/x/HEAD", "ref: refs/heads/misleading\n");

  assert.equal((await repo.ok("cd", "x", "--json")).json.branch, "x");
  assert.match((await repo.gw("doctor")).expect(1).stdout, /fault: .*extensions\.future = 1/);
  for (const args of [["add", "y"], ["remove", "x"]]) assert.match(await repo.refused(...args), /extensions\.future/);
  assert.ok(tree.exists() && !repo.place("y").exists());
});

test("core.bare beside extensions.worktreeConfig is refused, with commands that mend it", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await repo.git("config", "extensions.worktreeConfig", "true");

  assert.match((await repo.root.gw("doctor")).expect(1).stdout, /worktreeConfig.*core\.bare/);
  const refusal = await repo.root.refused("add", "x");
  for (const [, command] of refusal.matchAll(/`(git .*?)`/g)) (await sandbox.run(["sh", "-c", command])).expect(0);

  const tree = await repo.add("x");
  assert.deepEqual([tree.path, await tree.status()], [repo.place("x").path, ""]);
});

test(
  "a worktree comes back from the trash after git has migrated the refs, either way",
  { git },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const tree = await (await (await repo.add("feat")).commit("one.txt")).write("README.md", "edited\n");
    const head = await tree.head();

    for (const format of ["files", "reftable"]) {
      await repo.ok("remove", "-fd", "feat");
      await repo.git("refs", "migrate", `--ref-format=${format}`);
      await repo.ok("undo");

      assert.deepEqual([await tree.git("branch", "--show-current"), await tree.head()], ["feat", head]);
      assert.equal(await tree.git("diff", "--name-only"), "README.md");
    }
  },
);

test(
  "recovery clears the locks of a git that was killed while it compacted a reftable",
  { git },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await sandbox.wrapGit(`case "$*" in *"update-ref "*) "$real_git" "$@"
    for table in "${repo.gitDir.path}"/reftable/*.ref; do touch "$table.lock"; done; kill -9 $PPID; exit 1; esac`);
    (await repo.gw("add", "feat", "--no-fetch")).expect(137);
    await sandbox.unwrapGit();

    assert.match((await repo.ok("prune")).stderr, /Reversed `gw add/);
    await repo.git("pack-refs", "--all");
    assert.equal(await repo.git("branch", "--list", "feat"), "");
  },
);
