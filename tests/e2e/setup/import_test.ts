import { assert, Terminal, test } from "../../support/mod.ts";

const WORKTRUNK = `
pre-start = "echo {{ branch }} > branch.txt; cp {{primary_worktree_path}}/.env env.txt"
pre-commit = "lint"

[[post-start]]
copy = "wt step copy-ignored"
[[post-start]]
web = "wt step tether -C . -- echo {{ branch | hash_port }}"

[pre-merge]
test = "true"
database = "dropdb {{ branch | sanitize_db }}"
optional = "{% if upstream %}git fetch{% endif %}"
python = "python3 -c 'print(f\\"{path}\\")'"
other = "true && wt step prune"

[step.copy-ignored]
exclude = [".cache/"]

[list]
url = "http://localhost:3000"
`;

for (const layout of ["clone", "workspace"] as const) {
  test(`Worktrunk's set-up is imported, and waits for approval (${layout})`, async ({ sandbox }) => {
    const files = { ".config/wt.toml": WORKTRUNK, ".gitignore": ".env\n.cache/\nbuild/\n" };
    const repo = await sandbox.clone({ layout, files });
    for (const file of [".env", ".cache/a", "build/a", "draft"]) await repo.write(file);
    assert.match((await repo.gw("doctor")).stdout, /wt.toml has a set-up for Worktrunk[^]*gw init --import/);

    const { json, stderr } = await repo.ok("init", "--import", "--json");

    const skipped = ["database", "optional", "python", "other"].map((name) => `pre-merge.${name}`);
    assert.deepEqual(json.imports[0].skipped.map(({ from }) => from), [...skipped, "pre-commit", "list.url"]);
    assert.match(stderr, /pre-merge.database .*no placeholder for \{\{ branch \| sanitize_db \}\}[^]*gw trust/);
    assert.deepEqual(json.changes["hooks.checkout.background"], ["cd . && echo {port}"]);
    assert.deepEqual(json.changes["hooks.merge.pre"], ["true"]);
    assert.deepEqual((await repo.ok("add", "before", "--json")).json.copied, [".env", "build/a"]);
    assert.ok(!repo.place("before").exists("branch.txt"));
    assert.deepEqual((await repo.ok("init", "--import", "--json")).json.changes, {});
    assert.doesNotMatch((await repo.gw("doctor")).stdout, /--import/);

    await repo.ok("config", "unset", "hooks.checkout.background");
    assert.match((await repo.ok("trust")).stderr, /came in a commit or from `gw init --import`:\n {2}hooks/);
    const after = await repo.add("a$(id)");
    assert.deepEqual([await after.read("branch.txt"), await after.read("env.txt")], ["a$(id)\n", ".env\n"]);
    await repo.ok("trust", "--revoke");
    assert.ok(!(await repo.add("revoked")).exists("branch.txt"));
    await repo.gitDir.write("gw/imported.json", "{");
    assert.ok(!(await repo.add("damaged")).exists("branch.txt"));
  });
}

test("git-worktree-runner's hooks get their variables and bash, and join the user's own", async ({ sandbox }) => {
  const gtr = `[copy]\ninclude = **/.env\nincludeDirs = vendor\nexcludeDirs = */.cache
[hooks]\npostCreate = source ./setup.sh\npreRemove = touch $REPO_ROOT/removed\npostCd = ls\n[defaults]\neditor = zed\n`;
  const files = { ".gtrconfig": gtr, "setup.sh": 'echo "$BRANCH $WORKTREE_PATH" >> log\n', ".gitignore": "log\n" };
  const repo = await sandbox.clone({ files });
  for (const file of ["api/.env", "vendor/a/lib", "vendor/a/.cache/x"]) await repo.write(file);
  await repo.write(".gw/config.json", '{\n  // Mine\n  "hooks": { "checkout": { "post": ["echo mine > log"] } }\n}\n');

  assert.match((await repo.ok("init", "--import")).stderr, /not import hooks.postCd[^]*not import defaults.editor/);
  assert.match(await repo.read(".gw/config.json"), /\/\/ Mine/);
  await repo.ok("trust");

  assert.deepEqual((await repo.ok("add", "feat", "--json")).json.copied, ["api/.env", "vendor/a/lib"]);
  assert.equal(await repo.place("feat").read("log"), `mine\nfeat ${repo.place("feat").path}\n`);
  await repo.ok("remove", "feat", "--force");
  assert.ok(repo.exists("removed"));
});

test("Cursor's commands share their shell where they need to, and its script is found", async ({ sandbox }) => {
  const commands = ["cd api", "NAME=env # the name", 'cp "$ROOT_WORKTREE_PATH/.env" $NAME'];
  const file = {
    "setup-worktree": ["touch generic"],
    "setup-worktree-unix": commands,
    "setup-worktree-windows": "a.ps1",
  };
  const listed = await sandbox.clone({ files: { ".cursor/worktrees.json": JSON.stringify(file), "api/a": "" } });
  const scripted = await sandbox.clone({
    name: "scripted",
    files: {
      ".cursor/worktrees.json": '{ "setup-worktree": "set up.sh" }',
      ".cursor/set up.sh": 'mkdir api; cp "$ROOT_WORKTREE_PATH/.env" api/env\n',
    },
  });

  for (const repo of [listed, scripted]) {
    await (await repo.write(".env")).ok("init", "--import");
    await repo.ok("trust");
    assert.equal(await (await repo.add("feat")).status(), "?? api/env");
  }
});

test("a missing, broken or linked file is refused, and nothing is written", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  assert.match(await repo.refused("init", "--import"), /nothing to import/);

  await repo.write(".gtrconfig", "[hooks]\npostCreate = true\n[copy\n");
  assert.match(await repo.refused("init", "--import"), /\.gtrconfig:3: .*The line reads: \[copy/);
  assert.ok(!repo.exists(".gw"));

  await repo.write(".gtrconfig", "[hooks]\npostCreate = true\n");
  const own = await sandbox.folder("home/.config/gw").write("config.json", "{}");
  await Deno.symlink(own.path, repo.at(".gw").path);
  assert.match(await repo.refused("init", "--import"), /through a symlink/);
  assert.equal(await own.read("config.json"), "{}");
});

test("init -i points to the import", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gtrconfig": "" } });
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.enter("gw init -i");

  await terminal.waitFor(/set-up for git-worktree-runner[^]*--import[^]*Which files/);
});

test("doctor finds a protection that misses its branch by a slip", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("staging");
  await repo.configure({ protectedBranches: ["stagnig", "release/*"] });

  const { stdout } = await repo.gw("doctor");

  assert.match(stdout, /'stagnig' in protectedBranches matches no branch, and 'staging' is not protected/);
  assert.doesNotMatch(stdout, /release/);
});
