import { assert, eventually, test } from "../../support/mod.ts";
import { allowFileUrls, lastCommit, umbrella, wokfile } from "../../support/umbrella.ts";

test("switch tracks or creates the branch, and commits only the pointers and the file", async ({ sandbox }) => {
  const text = (head: string) => `# parts\n${wokfile({ api: head, web: head, docs: ["main", "switch"] })}`;
  const { shop, api, web, colleague } = await umbrella(sandbox, {
    parts: ["api", "web", "docs"],
    wokfile: text("main"),
  });
  await colleague("api").git("switch", "-qc", "feat");
  await (await colleague("api").commit("theirs.txt")).push();
  await shop.git("switch", "-qc", "feat");
  await (await shop.write("staged.txt")).git("add", "staged.txt");

  assert.equal((await shop.ok("repos", "switch")).text, "No repositories to switch");
  assert.match(await shop.refused("repos", "switch", "--all"), /'web': It has no branch 'feat'[^]*--create/);
  assert.match((await shop.ok("repos", "switch", "--all", "-c", "-n")).text, /'web': would create[^]*Would commit/);
  assert.deepEqual([await api.branches(), await shop.status()], [["main"], "A  staged.txt"]);

  const run = await shop.ok("repos", "switch", "--all", "-c");

  assert.match(run.text, /- 'api': switched to 'feat'\n- 'web': created and switched to 'feat'\nSucc/);
  assert.equal(await api.git("rev-parse", "--abbrev-ref", "@{upstream}"), "origin/feat");
  assert.ok(api.exists("theirs.txt"));
  assert.equal(await shop.read("wok.toml"), text("feat"));
  assert.deepEqual(await lastCommit(shop), {
    message: "Switch and lock submodule state\n\nSwitched to 'feat':\n- api: feat\n- web: feat",
    paths: ["api", "wok.toml"],
  });
  assert.equal(await shop.status(), "A  staged.txt");
  await web.git("push", "-q");

  const head = await shop.head();
  await shop.ok("repos", "switch");
  assert.equal(await shop.head(), head);
  await shop.git("submodule", "-q", "deinit", "docs");
  await shop.ok("repos", "switch", "./docs", "-c", "--branch", "next");
  assert.deepEqual([await shop.at("docs").branch(), await shop.at("docs").status()], ["next", ""]);
});

test("a switch happens in all repositories or in none", async ({ sandbox }) => {
  const { shop, api, web } = await umbrella(sandbox);
  await web.git("switch", "-qc", "next");
  await (await web.commit("README.md", "next\n")).commit(".env", "theirs\n");
  await web.git("switch", "-q", "main");
  const state = async () => [
    await api.branch(),
    await api.branches(),
    await web.head(),
    await shop.head(),
    await shop.read("wok.toml"),
  ];
  const refusal = async (pattern: RegExp) => {
    const before = await state();
    assert.match(await shop.refused("repos", "switch", "--all", "-c", "--branch", "next"), pattern);
    assert.deepEqual(await state(), before);
  };

  await web.write("README.md", "my edit\n");
  await refusal(/'web': Its uncommitted changes to 'README.md' would be overwritten/);
  await web.git("switch", "-q", "--detach");
  await web.git("commit", "-qam", "Detached work");
  await refusal(/'web': Its detached HEAD has 1 commit that no branch holds/);
  await web.git("switch", "-q", "main");

  await sandbox.folder("home").write(".config/git/ignore", ".env\n");
  await web.write(".env", "my secret\n");
  await refusal(/'web'.*overwrite.*\.env/);
  assert.equal(await web.read(".env"), "my secret\n");
  await Deno.remove(web.at(".env").path);

  await shop.gitDir.write("hooks/pre-commit", "#!/bin/sh\necho not today >&2; exit 1\n", 0o755);
  await refusal(/not today/);
  assert.equal(await shop.status(), "");
  assert.doesNotMatch(await api.git("config", "--list", "--local"), /branch\.next/);
  assert.match(await shop.refused("repos", "switch", "--all", "--branch", "a b"), /cannot be the name of a branch/);
});

test("an interrupted switch is taken back, its commit too", async ({ sandbox }) => {
  const { shop, api, web } = await umbrella(sandbox);
  const interruptIn = async (hook: string) => {
    await shop.gitDir.write(`hooks/${hook}`, `#!/bin/sh\ntouch ../${hook}; exec sleep 60\n`, 0o755);
    const { child, finished } = sandbox.spawn(["gw", "repos", "switch", "-c", "--branch", "next"], { cwd: shop.path });
    await eventually(() => sandbox.folder().exists(hook), `the ${hook} hook`);
    child.kill("SIGINT");
    const { code } = await finished;
    await Deno.remove(shop.gitDir.at(`hooks/${hook}`).path);
    return [code, await api.branch(), await web.branch(), await shop.read("wok.toml"), await shop.status()];
  };
  assert.deepEqual(await interruptIn("pre-commit"), [130, "main", "main", wokfile({ api: "main", web: "main" }), ""]);
  assert.deepEqual(await interruptIn("post-commit"), [130, "main", "main", wokfile({ api: "main", web: "main" }), ""]);
});

test("lock puts each on its head and commits the pointers that moved", async ({ sandbox }) => {
  const { shop, api, web, upstreamCommit } = await umbrella(sandbox);
  assert.equal((await shop.ok("repos", "lock")).text, "No submodule changes detected; nothing to lock");
  await api.git("commit", "-q", "--allow-empty", "-m", `${"x".repeat(46)}🎉 and a good deal more\n\nBody`);
  await api.git("switch", "-qc", "elsewhere", "HEAD~");
  await shop.git("config", "submodule.api.ignore", "all");
  // As `git submodule update` leaves it: detached, ahead of its own main.
  const ahead = await upstreamCommit("web", "new.txt");
  await web.git("fetch", "-q");
  await web.git("switch", "-q", "--detach", ahead);
  await (await shop.write("README.md", "staged\n")).git("add", "README.md");

  assert.equal((await web.ok("repos", "lock")).text, "Locked submodule state");

  assert.deepEqual([await api.branch(), await web.branch(), await web.head()], ["main", "main", ahead]);
  assert.deepEqual(await lastCommit(shop), {
    message: `Lock submodule state\n\nChanged submodules:\n- api: ${"x".repeat(46)}🎉...\n- web: Change new.txt`,
    paths: ["api", "web"],
  });
  assert.equal(await shop.status(), "M  README.md");

  await web.git("reset", "-q", "--hard", "HEAD~");
  await shop.git("submodule", "-q", "deinit", "-f", "api");
  const { stderr } = await shop.ok("repos", "lock");
  assert.match(stderr, /'api' is not checked out[^]*'web' lacks the commit \w+ that the umbrella records/);
});

test("a commit of .gitmodules holds the pointers that it adds and drops", async ({ sandbox }) => {
  const { shop, remote } = await umbrella(sandbox, { parts: ["api", "docs"] });
  await allowFileUrls(sandbox);
  await shop.git("submodule", "-q", "add", remote("api").path, "extra");
  await shop.ok("repos", "add", "extra");
  await shop.ok("repos", "rm", "docs");
  await shop.git("rm", "-q", "docs");
  await shop.write("docs/notes.txt");
  assert.match(await shop.refused("repos", "lock"), /'docs' is gone from \.gitmodules, but its folder/);
  await Deno.remove(shop.at("docs").path, { recursive: true });

  for (const command of [["lock"], ["switch", "api"]]) {
    await shop.ok("repos", ...command);
    assert.deepEqual((await lastCommit(shop)).paths, [".gitmodules", "docs", "extra", "wok.toml"]);
    assert.equal(await shop.status(), "");
    await shop.git("reset", "-q", "--soft", "HEAD~");
  }
});

test("switch checks out what a plain clone left empty, but follows no URL that git forbids", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { checkedOut: false, nested: true, relative: true });
  assert.match(await shop.refused("repos", "switch"), /transport 'file' not allowed/);
  assert.ok(!api.exists(".git"));

  await allowFileUrls(sandbox);
  await shop.ok("repos", "switch");
  assert.deepEqual([await api.branch(), await api.read("lib/README.md"), await shop.status()], ["main", "lib\n", ""]);
});

test("where the disk ignores case, no branch or tag is made that would hide another", async ({ sandbox }) => {
  const { shop, api, web } = await umbrella(sandbox);
  await web.git("config", "core.ignoreCase", "true");
  await web.git("tag", "v1");

  assert.match(
    await shop.refused("repos", "switch", "-c", "-b", "Main"),
    /'web': 'Main' clashes with its branch 'main'/,
  );
  assert.match(await shop.refused("repos", "tag", "V1"), /'web': 'V1' clashes with its tag 'v1'/);
  assert.deepEqual([await api.branches(), await web.git("tag")], [["main"], "v1"]);
});
