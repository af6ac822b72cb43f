import { assert, eventually, Terminal, test } from "../../support/mod.ts";
import { allowFileUrls, lastCommit, umbrella, wokfile } from "../../support/umbrella.ts";

const short = (commit: string) => commit.slice(0, 8);

test("update fast-forwards, rebases or merges as git is set to, and commits the pointers", async ({ sandbox }) => {
  const { shop, api, web, upstreamCommit } = await umbrella(sandbox, { parts: ["api", "web", "docs"] });
  const docs = shop.at("docs");
  for (const name of ["api", "web", "docs"]) await upstreamCommit(name, "theirs.txt");
  for (const part of [web, docs]) await part.commit("mine.txt");
  await shop.git("config", "--global", "pull.rebase", "interactive");
  await docs.git("config", "branch.main.rebase", "false");
  await api.git("switch", "-q", "--detach");
  await (await shop.write("staged.txt")).git("add", "staged.txt");
  const start = await shop.head();

  assert.match((await shop.ok("repos", "update", "-n")).text, /would fast-forward.*\n.*would rebase.*\n.*would merge/);
  assert.ok(!api.exists("theirs.txt"));
  const run = await shop.ok("repos", "update");

  const [a, w, d] = [await api.head(), await web.head(), await docs.head()].map(short);
  assert.deepEqual(run.text.split("\n"), [
    "Updating submodules...",
    `- 'umbrella': already up to date on 'main' (${short(start)})`,
    `- 'api': fast-forwarded 'main' to ${a}`,
    `- 'web': rebased 'main' to ${w}`,
    `- 'docs': merged 'main' to ${d}`,
    "Updated submodule state committed",
  ]);
  assert.deepEqual([
    await web.git("rev-list", "--merges", "--count", "HEAD"),
    await docs.git("rev-list", "--merges", "--count", "HEAD"),
  ], ["0", "1"]);
  assert.deepEqual(await lastCommit(shop), {
    message:
      `Update submodules to latest\n\nUpdated submodules:\n- api: main to ${a}\n- web: main to ${w}\n- docs: main to ${d}`,
    paths: ["api", "docs", "web"],
  });
  assert.match((await shop.ok("repos", "update")).text, /nothing to commit$/);

  await upstreamCommit("api", "later.txt");
  assert.doesNotMatch((await shop.ok("repos", "update", "--no-commit", "--no-umbrella")).text, /umbrella/);
  assert.equal(await shop.status(), "M  api\nA  staged.txt");
});

test("update rereads the file that the umbrella has pulled, in the .bare layout too", async ({ sandbox }) => {
  const { shop, api, web, colleague, upstreamCommit } = await umbrella(sandbox, { layout: "workspace" });
  await allowFileUrls(sandbox);
  await colleague("api").git("switch", "-qc", "develop");
  await (await colleague("api").commit("develop.txt")).push();
  await api.git("config", "remote.origin.fetch", "+refs/heads/main:refs/remotes/origin/main");
  await upstreamCommit("web", "skipped.txt");
  await colleague("shop").git("submodule", "-q", "add", (await sandbox.remote("docs")).url, "docs");
  await upstreamCommit("shop", "wok.toml", wokfile({ api: "develop", web: ["main", "update"], docs: "main" }));

  assert.match((await shop.ok("repos", "update")).text, /'umbrella': fast-forwarded 'main'/);

  assert.deepEqual([await api.branch(), await shop.at("docs").branch(), await shop.status()], ["develop", "main", ""]);
  assert.ok(api.exists("develop.txt") && !web.exists("skipped.txt"));
  await shop.ok("repos", "update", "web");
  assert.ok(web.exists("skipped.txt"));
  assert.match(await shop.root.refused("repos", "status"), /no files checked out[^]*gw cd/);
});

test("after a conflict or a failure, update names it, does the others and commits nothing", async ({ sandbox }) => {
  const { shop, api, web, upstreamCommit, remote } = await umbrella(sandbox, { parts: ["api", "web", "docs"] });
  await upstreamCommit("api", "README.md", "theirs\n");
  await upstreamCommit("web", "fine.txt");
  await api.commit("README.md", "mine\n");
  await Deno.rename(remote("docs").path, sandbox.folder("away").path);
  const start = await shop.head();

  const run = (await shop.gw("repos", "update")).expect(1);

  assert.match(run.text, /'api': conflicts.*\n- 'web': fast-forwarded.*\n- 'docs': failed$/);
  assert.match(
    run.stderr,
    /'api' conflicts with origin\/main in:\s+README\.md[^]*'docs': Cannot reach[^]*merge --continue[^]*merge --abort/,
  );
  assert.ok(web.exists("fine.txt"));
  assert.equal(await shop.head(), start);
  assert.match(await shop.refused("repos", "lock"), /'api': It is still merging/);

  await api.git("merge", "--abort");
  await api.git("reset", "-q", "--hard", "HEAD~");
  await api.git("config", "merge.autoStash", "true");
  await api.write("README.md", "uncommitted\n");
  assert.match(
    await shop.refused("repos", "update", "api"),
    /conflict with origin\/main in:\s+README\.md[^]*kept in the stash/,
  );

  await upstreamCommit("shop", "wok.toml", `# theirs\n${wokfile({ api: "main" })}`);
  await shop.commit("wok.toml", `# mine\n${wokfile({ api: "main" })}`);
  assert.match(await shop.refused("repos", "update"), /'umbrella' conflicts with origin\/main in:\s+wok\.toml/);
});

test("no merge or rebase overwrites an ignored file", async ({ sandbox }) => {
  const { shop, api, web, upstreamCommit } = await umbrella(sandbox);
  await upstreamCommit("api", ".env", "theirs\n");
  await upstreamCommit("web", "theirs.txt");
  await api.commit(".gitignore", ".env\n");
  await api.write(".env", "my secret\n");
  await web.git("rm", "-q", "--cached", "README.md");
  await web.commit(".gitignore", "README.md\n");
  await web.write("README.md", "my notes\n");

  assert.match(await shop.refused("repos", "update", "api"), /overwrite files in 'api'.*: \.env/);
  await shop.git("config", "--global", "pull.rebase", "true");
  assert.match(await shop.refused("repos", "update"), /in 'api'.*: \.env[^]*in 'web'.*: README\.md/);
  assert.deepEqual([await api.read(".env"), await web.read("README.md")], ["my secret\n", "my notes\n"]);

  await web.git("reset", "-q", "--hard", "HEAD~");
  await web.commit("local.db");
  await web.git("rm", "-q", "--cached", "local.db");
  await web.commit(".gitignore", "local.db\n");
  assert.match(await shop.refused("repos", "update", "web"), /in 'web'.*: local\.db/);
  assert.ok(web.exists("local.db"));
});

test("a rebase does not drop what was added in a merge commit", async ({ sandbox }) => {
  const { shop, api, upstreamCommit } = await umbrella(sandbox, { parts: ["api"] });
  await api.git("config", "pull.rebase", "true");
  await api.git("switch", "-qc", "side");
  await api.commit("side.txt");
  await api.git("switch", "-q", "main");
  await api.git("merge", "-q", "--no-ff", "--no-commit", "side");
  await api.commit("fix.txt");
  await upstreamCommit("api", "theirs.txt");

  assert.match(await shop.refused("repos", "update"), /Rebasing 'api' would drop the changes to fix\.txt/);
  assert.ok(api.exists("fix.txt"));
});

test("a rebase leaves out and names what a forced push has removed", async ({ sandbox }) => {
  const { shop, api, web, colleague, upstreamCommit } = await umbrella(sandbox);
  await shop.git("config", "--global", "pull.rebase", "true");
  for (const name of ["api", "web"]) await upstreamCommit(name, "leak.txt");
  await shop.ok("repos", "update");
  await api.commit("mine.txt");
  for (const name of ["api", "web"]) await colleague(name).git("reset", "-q", "--hard", "HEAD~");
  await colleague("api").commit("theirs.txt");
  for (const name of ["api", "web"]) await colleague(name).git("push", "-qf");

  const { stderr } = await shop.ok("repos", "update");

  for (const name of ["api", "web"]) assert.match(stderr, new RegExp(`leaves out .* of '${name}' .*Change leak.txt`));
  assert.deepEqual([await api.git("ls-files"), await web.git("ls-files")], [
    "README.md\nmine.txt\ntheirs.txt",
    "README.md",
  ]);
});

test("update, lock and switch warn when a pointer loses commits, but not when they are rebased", async ({ sandbox }) => {
  const { shop, api, upstreamCommit } = await umbrella(sandbox, { parts: ["api"] });
  await api.git("switch", "-qc", "hot");
  await api.commit("hotfix.txt");
  await shop.git("commit", "-qam", "Pin the hotfix");
  await upstreamCommit("api", "theirs.txt");
  const setback = /'api' lacks the commit \w+ that the umbrella records[^]*merge/;

  for (const command of ["update", "update", "lock", "switch"]) {
    assert.match((await shop.ok("repos", command)).stderr, setback);
    await shop.git("reset", "-q", "HEAD~");
  }

  await api.git("reset", "-q", "--hard", "hot");
  await api.git("config", "pull.rebase", "true");
  for (const flags of [["-n"], []]) assert.doesNotMatch((await shop.ok("repos", "update", ...flags)).stderr, /warning/);

  await shop.git("update-index", "--cacheinfo", `160000,${await shop.head()},api`);
  await shop.git("commit", "-qm", "Pin a commit that api does not have");
  assert.match((await shop.ok("repos", "update")).stderr, /'api' lacks the commit[^]*fetch that commit/);
});

test("two people's pointers merge, and an interrupted update leaves no fetch running", async ({ sandbox }) => {
  const { shop, colleague, upstreamCommit } = await umbrella(sandbox, { parts: ["api"] });
  await upstreamCommit("api", "first.txt");
  await shop.ok("repos", "update");
  const latest = await upstreamCommit("api", "second.txt");
  await colleague("shop").git("update-index", "--cacheinfo", `160000,${latest},api`);
  await upstreamCommit("shop", "notes.txt");
  await shop.at("api").git("config", "remote.origin.uploadpack", "gate");

  await sandbox.program(
    "gate",
    `echo $$ > ${sandbox.path}/pid.new; mv ${sandbox.path}/pid.new ${sandbox.path}/pid; exec sleep 60`,
  );
  const { child, finished } = sandbox.spawn(["gw", "repos", "update"], { cwd: shop.path });
  await eventually(() => sandbox.folder().exists("pid"), "the fetch");
  child.kill("SIGINT");
  (await finished).expect(130);
  const pid = (await sandbox.folder().read("pid")).trim();
  assert.match((await sandbox.run(["ps", "-o", "stat=", "-p", pid])).text, /^(Z.*)?$/);

  await sandbox.program("gate", 'sleep 0.5; exec git upload-pack "$@"');
  assert.match((await shop.ok("repos", "update")).text, /'umbrella': merged 'main'/);
  assert.deepEqual([await shop.git("rev-parse", "HEAD:api"), await shop.status()], [latest, ""]);
});

test("a nested submodule follows an update and a switch, unless it holds work of its own", async ({ sandbox }) => {
  const { shop, api, colleague, upstreamCommit } = await umbrella(sandbox, { parts: ["api"], nested: true });
  await api.git("branch", "old");
  await colleague("api").git("update-index", "--cacheinfo", `160000,${await upstreamCommit("lib", "new.txt")},lib`);
  await upstreamCommit("api", "uses-new.txt");

  await shop.ok("repos", "update");
  assert.deepEqual([api.exists("lib/new.txt"), await shop.status()], [true, ""]);
  await shop.ok("repos", "switch", "api", "--branch", "old");
  assert.deepEqual([api.exists("lib/new.txt"), await shop.status()], [false, ""]);

  await api.at("lib").git("switch", "-qc", "stable");
  assert.match((await shop.ok("repos", "switch", "api")).stderr, /api\/lib is not at the commit that is now recorded/);
  assert.deepEqual([await api.at("lib").branch(), api.exists("lib/new.txt")], ["stable", false]);
  await shop.ok("repos", "switch", "api", "--branch", "old");

  await api.at("lib").git("switch", "-q", "--detach");
  await api.at("lib").commit("mine.txt");
  assert.match((await shop.ok("repos", "switch", "api")).stderr, /api\/lib is not at the commit that is now recorded/);
  assert.ok(api.exists("lib/mine.txt"));
});

test("fetches overlap, up to --jobs at a time", async ({ sandbox }) => {
  const { shop } = await umbrella(sandbox);
  const log = sandbox.folder();
  // Each connection waits until WANTED have begun, which they do only if they overlap.
  await sandbox.program(
    "gate",
    `echo begin >> ${log.path}/log
    for _ in $(seq 400); do [ "$(grep -c begin ${log.path}/log)" -ge "$WANTED" ] && break; sleep 0.05; done
    echo end >> ${log.path}/log; exec git upload-pack "$@"`,
  );
  await shop.git("config", "--global", "remote.origin.uploadpack", "gate");
  const connections = async (WANTED: string, ...flags: string[]) => {
    await log.write("log", "");
    (await sandbox.run(["gw", "repos", "update", ...flags], { cwd: shop.path, env: { WANTED } })).expect(0);
    return (await log.read("log")).trim().replaceAll("\n", " ");
  };
  assert.equal(await connections("3"), "begin begin begin end end end");
  assert.equal(await connections("1", "-j", "1"), "begin end begin end begin end");
});

test("repositories that need a password ask for it one at a time", { needs: ["tmux"] }, async ({ sandbox }) => {
  const { shop, api, web, remote, upstreamCommit } = await umbrella(sandbox);
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    if (request.headers.get("authorization") !== `Basic ${btoa("me:sesame")}`) {
      return new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } });
    }
    return Deno.readFile(sandbox.folder(`remotes${new URL(request.url).pathname}`).path)
      .then((bytes) => new Response(bytes), () => new Response(null, { status: 404 }));
  });
  sandbox.defer(() => server.shutdown());
  for (const name of ["api", "web"]) {
    await upstreamCommit(name, "new.txt");
    await remote(name).git("update-server-info");
    await shop.at(name).git("remote", "set-url", "origin", `http://127.0.0.1:${server.addr.port}/${name}.git`);
    // Some builds of git forget a name that is in the URL once an empty password has been refused.
    await shop.at(name).git("config", "credential.username", "me");
  }
  assert.match(await shop.refused("repos", "update"), /'api': Cannot reach.*\n.*'web': Cannot reach/);

  const terminal = await Terminal.open(sandbox, { cwd: shop.path });
  await terminal.enter("gw repos update");
  assert.equal((await terminal.waitFor(/Password/)).match(/Password/g)?.length, 1);
  await terminal.enter("sesame");
  await terminal.waitFor(/Password[^]*Password/);
  await terminal.enter("sesame");
  await terminal.waitFor(/Updated submodule state committed/);
  assert.ok(api.exists("new.txt") && web.exists("new.txt"));
});

test("update names a file from git add -N that keeps git from merging", async ({ sandbox }) => {
  const { shop, api, upstreamCommit } = await umbrella(sandbox);
  await (await (await api.commit("mine.txt")).write("planned.txt")).git("add", "-N", "planned.txt");
  await upstreamCommit("api", "theirs.txt");

  assert.match(await shop.refused("repos", "update", "api"), /git add -N.*planned\.txt/);
});

test("update neither undoes an amend nor copies the default branch's commits", async ({ sandbox }) => {
  const { shop, api, web, colleague, upstreamCommit } = await umbrella(sandbox);
  await (await api.commit("secret.txt")).push();
  await api.git("rm", "-q", "secret.txt");
  await api.git("commit", "-q", "--amend", "--allow-empty", "-m", "Clean");
  await shop.ok("repos", "switch", "web", "--create", "--branch", "feat");
  await (await web.commit("mine.txt")).push();
  await upstreamCommit("web", "news.txt");
  await web.git("pull", "-q", "--no-rebase", "--no-edit", "origin", "main");
  await colleague("web").git("fetch", "-q");
  await colleague("web").git("switch", "-q", "feat");
  await (await colleague("web").commit("review.txt")).push();
  const heads = [await api.head(), await web.head()];

  assert.match(await shop.refused("repos", "update", "api"), /'main' was rebased or amended after its last push/);
  await shop.git("config", "--global", "pull.rebase", "true");
  for (const flags of [["-n"], []]) {
    assert.match(await shop.refused("repos", "update", ...flags), /amended[^]*copies of 1 published commit of 'main'/);
  }

  assert.deepEqual([await api.head(), await web.head()], heads);
});
